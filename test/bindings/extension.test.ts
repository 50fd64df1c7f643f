import { once } from 'node:events';
import { request } from 'node:http';
import { getService } from 'castile';
import { describe, expect, it } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { serveOnNode } from '../helpers/node-server.js';
import { failureOf } from '../helpers/soap.js';
import { bindings } from './text-binding.js';

const pathOf = writeFiles({
  'Shout.ts': `/** @service @binding.soap @binding.text */
    export class Shout {
      shout(text: string): string { return text.toUpperCase(); }
      crash(text: string): string { throw new Error(text); }
    }`,
  'Relay.ts': `import type { Shout } from './Shout.js';
    /** @service */
    export class Relay {
      /** @reference */
      next!: Shout;
      async pass(text: string): Promise<string> { return this.next.shout(text); }
    }`,
});
const { base, logs } = await serveOnNode(pathOf('Shout.ts'), { bindings, limits: { maxMessageSize: 5000 } });
const url = `${base}/Shout`;
const send = async (body: string, address = url) => {
  const response = await fetch(address, { method: 'POST', body, headers: { 'content-type': 'text/x-call' } });
  return [response.status, (await response.text()).trim()];
};

describe('a binding that is only registered', () => {
  it('has its tag, shares a path, and describes itself', async () => {
    expect(await send('shout hi')).toEqual([200, 'HI']);
    expect(await (await getService(`${url}?wsdl`)).shout('ho')).toBe('HO');
    expect(await (await fetch(`${url}?names`)).text()).toBe('shout crash\n');
  });

  it('gets limits, and the masking of errors', async () => {
    expect(await send(`shout ${'a'.repeat(5000)}`)).toEqual([413, expect.stringContaining('maxMessageSize')]);
    expect(await send('crash secret')).toEqual([500, expect.stringMatching(/^Internal error; incident [\w-]+$/)]);
    expect(logs.at(-1).err.message).toBe('secret');
  });

  it('cannot leave a request unanswered by throwing', async () => {
    expect(await send('absent a')).toEqual([500, expect.stringContaining('incident')]);
  });

  it('has its element in a composite, on a service and on a reference', async () => {
    const composite = writeFiles({
      'Main.composite': `<composite xmlns="http://docs.oasis-open.org/ns/opencsa/sca/200912" name="Main">
        <component name="Relay"><implementation.script script="${pathOf('Relay.ts')}"/>
          <service name="Relay"><binding.text uri="/relay"/></service>
          <reference name="next"><binding.text uri="${url}"/></reference>
        </component></composite>`,
    })('Main.composite');
    const relay = await serveOnNode(composite, { bindings });
    expect(await send('pass on', `${relay.base}/relay`)).toEqual([200, 'ON']);
    expect((await failureOf(serveOnNode(composite))).message).toContain('<binding.text> is not supported');
  });

  it('is unknown where it is not registered', async () => {
    expect((await failureOf(serveOnNode(pathOf('Shout.ts')))).message).toContain(
      '@binding.text is not a known binding',
    );
  });
});

describe('a streamed body', () => {
  async function open(address = url) {
    const outgoing = request(address, { method: 'POST', headers: { 'content-type': 'application/x-count' } });
    outgoing.on('error', () => {}).write('abc');
    const [response] = await once(outgoing, 'response');
    const chunks = response[Symbol.asyncIterator]();
    return { outgoing, next: async () => String((await chunks.next()).value) };
  }

  it('is answered while it arrives, past the size of a whole one', async () => {
    const { outgoing, next } = await open();
    expect(await next()).toBe('3;');
    for (let round = 0; round < 10; round++) {
      outgoing.write('a'.repeat(1000));
      expect(await next()).toBe('1000;');
    }
    outgoing.end();
    expect(await next()).toBe('undefined');
  });

  it('cuts the connection where the response fails', async () => {
    const { outgoing, next } = await open();
    await next();
    outgoing.write('fail');
    expect((await failureOf(next())).code).toBe('ECONNRESET');
    await expect.poll(() => logs.at(-1)).toMatchObject({ msg: 'a response could not be sent' });
  });

  it('ends at maxReceiveTime', async () => {
    const impatient = await serveOnNode(pathOf('Shout.ts'), { bindings, limits: { maxReceiveTime: 300 } });
    const { next } = await open(`${impatient.base}/Shout`);
    expect((await failureOf(next().then(next))).code).toBe('ECONNRESET');
    await expect.poll(() => impatient.logs.at(-1)?.err.limit).toBe('maxReceiveTime');
  });
});
