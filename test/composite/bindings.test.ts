// biome-ignore-all lint/suspicious/noTemplateCurlyInString: composites name environment variables so
import { requireBasicAuth } from 'castile/security';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { startCastile } from '../helpers/command.js';
import { serve, stubServer } from '../helpers/servers.js';
import { envelope, failureOf, find, parse, post } from '../helpers/soap.js';
import { composite, nested, OSOA, project, reference, said, script, service, word } from './fixtures.js';

const { start, refusal, write, pathOf } = project({
  'Box.composite': composite(
    'Box',
    `<service name="Out" promote="In"><binding.ws/></service>${word('In', service('Word', '<binding.ws/>'))}`,
  ),
  'Typed.ts': `import type { ServiceProxy } from 'castile'; import type { Word } from './Word.js';
    export class Typed { /** @reference */ next!: ServiceProxy<Word>; say(): Promise<string> { return this.next.say(); } }`,
  'Count.ts': 'export class Count { say(): number { return 1; } }',
});
afterEach(() => vi.unstubAllEnvs());

const SAY = envelope('<say xmlns="http://Word"/>');
const soapSays = async (url: string) => {
  const { status, text } = await post(url, SAY);
  return status === 200 ? find(parse(text), 'sayReturn')?.text : status;
};
const exposed = (name: string, bindings: string) => word(name, service('Word', bindings));
const ALL = '<binding.ws uri="all"/><binding.jsonrpc uri="/all"/><binding.rest uri="./all/"/>';

describe('a service', () => {
  it("is served by all three bindings, also in Tuscany's namespace", async () => {
    const body = exposed('B', ALL).replace(/<(binding\.[jr]|implementation)/g, '<x:$1');
    const { url } = await start(body, { port: 0 }, 'xmlns:x="http://tuscany.apache.org/xmlns/sca/1.0"', OSOA);
    expect(await soapSays(`${url}/all`)).toBe('B');
    const rpc = await post(`${url}/all`, '{"jsonrpc":"2.0","id":1,"method":"say"}', {
      'content-type': 'application/json',
    });
    expect(JSON.parse(rpc.text).result).toBe('B');
    expect(await (await fetch(`${url}/all/say`)).json()).toBe('B');
  });

  it('has a default path, and none without a binding, whatever its tags say', async () => {
    const promoted = '<service name="Top" promote="C"><binding.ws/></service>';
    const moved = nested('Moved', 'Box', service('Out', '<binding.ws uri="/moved"/>'));
    const { base } = await serve(
      write(exposed('B', '<binding.ws/>') + word('C') + promoted + nested('N', 'Box') + moved),
    );
    const expected = {
      B: 'B',
      'B/Word': 'B',
      Top: 'C',
      C: 404,
      Tagged: 404,
      N: 'In',
      'N/Out': 'In',
      'N/In': 'In',
      moved: 'In',
      'Moved/Out': 404,
    };
    for (const [path, answer] of Object.entries(expected))
      expect([path, await soapSays(`${base}/${path}`)]).toEqual([path, answer]);
  });

  it('takes the path of a whole URL, and advertises a public one', async () => {
    vi.stubEnv('PUBLIC', 'https://api.example.test');
    const body =
      exposed('B', '<binding.ws uri="${PUBLIC}/v1/b"/>') + exposed('C', '<binding.ws uri="http://localhost:8085/c"/>');
    const { url } = await start(body, { port: 0 });
    const addressAt = async (path) =>
      find(parse(await (await fetch(`${url}${path}?wsdl`)).text()), 'address').attributes.location;
    expect([await addressAt('/v1/b'), await addressAt('/c')]).toEqual(['https://api.example.test/v1/b', `${url}/c`]);
  });

  it.each([
    [
      exposed('B', '<binding.ws uri="/x"/>') + exposed('C', '<binding.rest uri="/x"/>'),
      /B \(App.composite:2\) is already served at \/x/,
    ],
    [exposed('B', '<binding.ws uri="/x/:id"/>'), /a uri is a path such as/],
    [exposed('B', '<binding.ws uri="../x"/>'), /a uri is a path such as/],
  ])('is refused in %s', async (body, message) => {
    expect(await refusal(body)).toMatch(message);
  });
});

it('a service is served anew by --watch when its composite changes', {
  tags: 'process',
  timeout: 240_000,
}, async () => {
  const { base, child, exited } = await startCastile(['serve', write(exposed('B', ALL)), '--watch']);
  expect(await soapSays(`${base}/all`)).toBe('B');
  write(exposed('C', ALL));
  await expect.poll(() => soapSays(`${base}/all`), { timeout: 120_000 }).toBe('C');
  child.kill('SIGTERM');
  await exited;
});

describe('startDomain', () => {
  it('listens only when asked, and not after stop', async () => {
    expect((await start(exposed('B', ALL))).url).toBeUndefined();
    const domain = await start(exposed('B', ALL), { port: 0 });
    const proxy = await domain.getService('B');
    await Promise.all([domain.stop(), domain.stop()]);
    await expect(fetch(domain.url)).rejects.toThrow();
    expect((await failureOf(proxy.say())).message).toContain('B has been stopped');
  });

  it('gives a proxy that can be called before it is awaited', async () => {
    const domain = await start(word('B') + nested('N', 'Box'));
    const pending = domain.getService('B/Word');
    expect(pending).toBeInstanceOf(Promise);
    expect([await pending.say(), await domain.getService('N/Out').say()]).toEqual(['B', 'In']);
    await expect(domain.getService('C')).rejects.toThrow('there is no component "C"');
  });

  it('warns of a loopback uri whose port it does not listen on', async () => {
    // The warning comes first, so a busy port shows it with no need for a free one.
    const port = Number(new URL((await stubServer(() => '')).base).port);
    const at = (name, origin) => `${exposed(name, `<binding.ws uri="${origin}/${name}"/>`)}\n`;
    const body = at('B', `http://localhost:${port}`) + at('C', 'http://localhost:81') + at('D', 'http://d.test:81');
    const warnings = [];
    await refusal(body, { port, onWarning: (warning) => warnings.push(warning) });
    expect(warnings).toEqual([expect.stringMatching(`^App.composite:3: the uri has the port 81, .* on ${port};`)]);
  });

  it('refuses a busy port, nothing to serve, and a wrong option', async () => {
    const port = Number(new URL((await stubServer(() => '')).base).port);
    expect(await refusal(exposed('B', ALL), { port })).toContain(
      'already in use; choose another with the option "port"',
    );
    expect(await refusal(word('B'), { port: 0 })).toContain('nothing here has a binding');
    expect(await refusal(word('B'), { fake: {} })).toContain('did you mean "fakes"');
  });
});

describe('a reference with a uri', () => {
  const remote = (className: string, binding: string, uri: string, inside = '') =>
    script(
      'A',
      className,
      `<reference name="next"><binding.${binding} uri="${uri}">${inside}</binding.${binding}></reference>`,
    );

  it.each(['ws', 'jsonrpc', 'rest'])('calls over %s', async (binding) => {
    const { url } = await start(exposed('B', ALL), { port: 0 });
    expect(await said(start(remote('One', binding, `${url}/all`)))).toBe('(B)');
    expect(await said(start(remote('Typed', binding, `${url}/all`)))).toBe('B');
    expect(await said(start(remote('One', binding, '/all') + exposed('C', ALL)))).toBe('(C)');
  });

  it("takes its contract from the field's class, and its options from the application", async () => {
    const { base, requests } = await stubServer(() =>
      envelope('<sayResponse xmlns="http://Word"><sayReturn>hi</sayReturn></sayResponse>'),
    );
    const references = { 'A.next': { httpHeaders: { 'x-key': 'k' } } };
    expect(await said(start(remote('Typed', 'ws', `${base}/w`), { references }))).toBe('hi');
    expect(requests).toMatchObject([{ method: 'POST', url: '/w', headers: { 'x-key': 'k' } }]);
  });

  it('asks for its wire format', async () => {
    const { base, requests } = await stubServer(
      () => '<sayResponse xmlns="http://Word"><sayReturn>hi</sayReturn></sayResponse>',
    );
    expect(await said(start(remote('Typed', 'rest', base, '<wireFormat.xml/>')))).toBe('hi');
    expect(requests[0].headers.accept).toContain('xml');
  });

  it('may start before its service, and is checked once that answers', async () => {
    const { url } = await start(exposed('B', ALL) + script('C', 'Count', service('S', '<binding.ws uri="/count"/>')), {
      port: 0,
    });
    let isUp = false;
    const { base } = await stubServer(async ({ url: path, method, body }, response) => {
      response.statusCode = isUp ? 200 : 503;
      return method === 'GET' ? (await fetch(url + path)).text() : (await post(url + path, body)).text;
    });
    const errors = [];
    const logger = { error: ({ err }) => errors.push(err.message) };
    const domain = await start(remote('One', 'ws', `${base}/all`), { logger });
    await failureOf(said(domain));
    isUp = true;
    expect(await said(domain)).toBe('(B)');
    await failureOf(said(start(remote('One', 'ws', `${base}/count`), { logger })));
    expect(errors).toEqual([
      expect.stringContaining('503'),
      expect.stringContaining('result is a string here, and a number there'),
    ]);
  });

  it('must find a path on this server', async () => {
    expect(await refusal(remote('One', 'ws', '/al') + exposed('B', ALL))).toContain('at /al; did you mean "/all"');
  });
});

describe('security', () => {
  const guard = [requireBasicAuth({ users: { ada: 'secret' } })];
  const logger = { error() {}, warn() {} };

  it('covers every path to a component, and all that is inside one', async () => {
    const top = (name, target) => `<service name="${name}" promote="${target}"><binding.ws/></service>`;
    const body =
      exposed('B', ALL) +
      top('ToB', 'B') +
      nested('N', 'Box') +
      top('ToN', 'N') +
      script('A', 'One', reference('next', 'B'));
    const domain = await start(body, { port: 0, logger, security: { B: guard, N: guard } });
    for (const path of ['all', 'ToB', 'ToN', 'N', 'N/Out', 'N/In', 'N/In/Word'])
      expect([path, await soapSays(`${domain.url}/${path}`)]).toEqual([path, 401]);
    expect((await fetch(`${domain.url}/all/say`)).status).toBe(401);
    expect((await post(`${domain.url}/ToN`, SAY, { authorization: `Basic ${btoa('ada:secret')}` })).status).toBe(200);
    expect(await said(domain)).toBe('(B)');
  });

  it('names components, and each that runs the same class', async () => {
    const body = exposed('B', '<binding.ws/>') + nested('N', 'Box');
    expect(await refusal(body, { security: { Word: guard } })).toContain('names "Word", which is no service here');
    expect(await refusal(body, { security: { 'N/In': guard } })).toContain('B serves the code of N/In');
    const { url } = await start(body, { port: 0, logger, security: { 'N/In': guard, B: [] } });
    expect([await soapSays(`${url}/B`), await soapSays(`${url}/N`)]).toEqual(['B', 401]);
  });

  it('refuses a name that is also that of a class served beside it', async () => {
    expect((await failureOf(serve([write(word('Word')), pathOf('Word.ts')]))).message).toContain(
      'could not tell them apart',
    );
  });
});
