import { propagation, trace } from '@opentelemetry/api';
import { getService, XmlDas } from 'castile';
import { createHandler } from 'castile/server';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { safeLogger } from '../../src/support/logger.js';
import { writeFiles } from '../helpers/files.js';
import { stubServer } from '../helpers/servers.js';

// Vitest fails the run for an uncaught exception or an unhandled rejection, which is what would end a server.
const pathOf = writeFiles({
  'Waiter.ts': `import type { CallContext } from 'castile';
    /** @service @binding.jsonrpc */
    export class Waiter {
      ok(): string { return 'ok'; }
      wait(context: CallContext): Promise<string> {
        const { signal } = context;
        const removed = () => { throw new Error('removed'); };
        signal.addEventListener('abort', removed);
        signal.removeEventListener('abort', removed);
        signal.addEventListener('abort', () => { throw new Error('thrown'); });
        signal.addEventListener('abort', { handleEvent: () => Promise.reject(new Error('rejected')) });
        const ended = new Promise<string>((resolve) => signal.addEventListener('abort', () => resolve('ended')));
        (globalThis as any).hangUp();
        return ended;
      }
    }`,
  'a.xsd': '<xs:schema><xs:element name="a"><xs:complexType/></xs:element></xs:schema>',
});
const fail = () => {
  throw new Error('broken');
};
const reject = async () => fail();
const captureWarnings = () => vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
  trace.disable();
  propagation.disable();
});

describe('the process lives on', () => {
  it('where onWarning, onDrift or debug rejects', async () => {
    const warned = captureWarnings();
    const das = await XmlDas.create(pathOf('a.xsd'), { validate: false, onWarning: reject, onDrift: reject });
    das.loadString('<a>text</a>');
    const { base } = await stubServer(() => '<nothing/>');
    await getService(`${base}/?wsdl`, { debug: reject }).catch(() => {});
    for (const option of ['onWarning', 'onDrift', 'debug'])
      expect(warned).toHaveBeenCalledWith(`the option "${option}" failed: broken`, 'CastileWarning');
  });

  it('where a listener of context.signal throws or rejects', async () => {
    const errors = [];
    const logger = { error: ({ err }) => errors.push(err.message) };
    const handler = await createHandler({ services: [pathOf('Waiter.ts')], logger });
    const caller = new AbortController();
    vi.stubGlobal('hangUp', () => caller.abort());
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'wait' });
    const headers = { 'content-type': 'application/json' };
    await handler.fetch(
      new Request('http://127.0.0.1/Waiter', { method: 'POST', headers, body, signal: caller.signal }),
    );
    await handler.close();
    expect(errors).toEqual(['thrown', 'rejected']);
  });

  it.each([
    ['starts', { startActiveSpan: fail }],
    ['ends', { startActiveSpan: (...args) => args.at(-1)({ updateName: fail, end: fail }) }],
  ])('and a call succeeds, where a tracer throws as a span %s', async (_when, tracer) => {
    captureWarnings();
    trace.setGlobalTracerProvider({ getTracer: () => tracer });
    propagation.setGlobalPropagator({ inject: fail, extract: (context) => context, fields: () => [] });
    expect(await (await getService(pathOf('Waiter.ts'))).ok()).toBe('ok');
  });

  it('where a thrown value is too large to log', () => {
    let doubling = {};
    for (let level = 0; level < 60; level++) doubling = { left: doubling, right: doubling };
    const long = 'x'.repeat(5_000_000);
    for (const err of [long, new Error(long), Object.assign(new Error('e'), { doubling }), Array(2 ** 32 - 1)]) {
      const lines = [];
      safeLogger({ error: (fields) => lines.push(JSON.stringify(fields)) }).error({ incident: 'id', err });
      expect(lines).toEqual([expect.stringContaining('"incident":"id","err":{"message":"')]);
      expect(lines[0].length).toBeLessThan(50_000);
    }
  });
});
