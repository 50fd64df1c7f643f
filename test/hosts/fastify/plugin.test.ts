import { getService } from 'castile';
import { castile } from 'castile/fastify';
import fastify from 'fastify';
import { afterAll, describe, expect, it } from 'vitest';
import { COMPONENTS, component } from '../../client/components.js';
import { writeFiles } from '../../helpers/files.js';
import { serve } from '../../helpers/servers.js';
import { envelope, failureOf, find, findAll, parse, post } from '../../helpers/soap.js';

const pathOf = writeFiles({
  ...COMPONENTS,
  'Public.ts': component(
    'Public',
    '/** @param {Account} account urn:money */\nopen(account: object): void {}',
    '@location https://api.example.test/a?b=1&c=2',
    '@types urn:money bank/types/money.xsd',
  ),
  'Größe.ts': component('Größe', 'get(): Int { return 1; }'),
  'Greeter.ts': component('Greeter', 'constructor(private word: string) {}\ngreet(): string { return this.word; }'),
});
const ADD = envelope('<add xmlns="http://Shop"><a>2</a><b>3</b></add>');
const addressesIn = (wsdl) => findAll(parse(wsdl), 'address').map(({ attributes }) => attributes.location);

describe('the WSDL', async () => {
  const { app, base } = await serve(
    ['Shop.ts', 'bank', 'Public.ts', 'Größe.ts'].map((name) => pathOf(name)),
    { prefix: '/soap' },
  );
  const trusting = await serve(pathOf('Shop.ts'), { prefix: '/:tenant' }, { trustProxy: '127.0.0.1' });
  const FORWARDED = { host: 'inner:81', 'x-forwarded-proto': 'https', 'x-forwarded-host': 'public.example.test' };
  const addressFor = async (server, url, headers, more = {}) =>
    addressesIn((await server.inject({ url, headers, ...more })).body)[0];

  it.each(['wsdl', 'WSDL', 'Wsdl', 'wsdl=', 'a=1&wsdl'])('is at ?%s', async (query) => {
    const response = await fetch(`${base}/soap/Shop?${query}`);
    expect(response.headers.get('content-type')).toBe('text/xml; charset=utf-8');
    expect(addressesIn(await response.text())).toEqual([`${base}/soap/Shop`, `${base}/soap/Shop`]);
  });

  it.each(['/soap/bank/v1.php', '/soap/Public'])('of %s links to schemas that are served', async (path) => {
    const follow = async (url) => {
      const xml = parse(await (await fetch(url)).text());
      const links = [...findAll(xml, 'import'), ...findAll(xml, 'include')].map(
        ({ attributes }) => new URL(attributes.schemaLocation, url),
      );
      return [xml, ...(await Promise.all(links.map(follow))).flat()];
    };
    const documents = await follow(`${base}${path}?wsdl`);
    expect(documents.map(({ name }) => name)).toEqual(['definitions', 'schema', 'schema']);
    expect(find(documents[2], 'complexType').attributes.name).toBe('Account');
  });

  it.each(['xsd=../Shop.ts', `xsd=${pathOf('bank/types/money.xsd')}`, 'xsd=__proto__', 'xsd=%'])(
    'serves no other file for ?%s',
    async (query) => {
      expect((await app.inject(`/soap/bank/v1.php?${query}`)).statusCode).toBe(404);
    },
  );

  it('has the address of the request, or that of @location', async () => {
    const headers = { host: 'shop.example.test:81' };
    expect(await addressFor(app, '/soap/Shop?wsdl', headers)).toBe('http://shop.example.test:81/soap/Shop');
    expect(await addressFor(app, '/soap/bank/v1.php?wsdl', { host: '[::1]:81' })).toBe(
      'http://[::1]:81/soap/bank/v1.php',
    );
    expect(await addressFor(app, '/soap/Public?wsdl', headers)).toBe('https://api.example.test/a?b=1&c=2');
  });

  it('believes only a trusted proxy', async () => {
    expect(await addressFor(app, '/soap/Shop?wsdl', FORWARDED)).toBe('http://inner:81/soap/Shop');
    expect(await addressFor(trusting.app, '/acme/Shop?wsdl', FORWARDED)).toBe('https://public.example.test/acme/Shop');
    expect(await addressFor(trusting.app, '/acme/Shop?wsdl', FORWARDED, { remoteAddress: '127.0.0.2' })).toBe(
      'http://inner:81/acme/Shop',
    );
  });

  it.each(['a"><x y="', 'user@other.test', 'other.test/path?', 'a:99999'])(
    "uses the socket's address in place of the host %s",
    async (host) => {
      const response = await fetch(`${trusting.base}/acme/Shop?wsdl`, { headers: { 'x-forwarded-host': host } });
      expect(addressesIn(await response.text())[0]).toBe(`${trusting.base}/acme/Shop`);
      expect(await addressFor(app, '/soap/Shop?wsdl', { host })).toMatch(/^http:\/\/localhost[^/]*\/soap\/Shop$/);
    },
  );

  it('leads a client to a service whose name is not ASCII', async () => {
    expect(await (await getService(`${base}/soap/Größe?wsdl`)).get()).toBe(1);
  });
});

describe('in an application', async () => {
  const app = fastify({ bodyLimit: 100 });
  afterAll(() => app.close());
  app.addContentTypeParser('text/xml', { parseAs: 'string' }, (_request, body, done) => done(null, { own: body }));
  app.addHook('onRequest', async (request, reply) => {
    reply.header('x-seen', 'yes');
    if (request.headers['x-deny']) throw new Error('denied');
  });
  app.setErrorHandler((error, _request, reply) => reply.code(418).send({ mine: error.message }));
  app.post('/before', async (request) => request.body);
  await app.register(castile, { services: [pathOf('Shop.ts')], prefix: '/soap' });
  app.post('/soap/after', async (request) => request.body);
  const send = (url, type, payload, headers = {}) =>
    app.inject({ method: 'POST', url, payload, headers: { 'content-type': type, ...headers } });

  it.each(['/before', '/soap/after'])('leaves the parsers, limit and error handler of %s alone', async (url) => {
    expect((await send(url, 'application/json', '{"a":1}')).json()).toEqual({ a: 1 });
    expect((await send(url, 'text/xml', '<a/>')).json()).toEqual({ own: '<a/>' });
    expect((await send(url, 'image/png', 'x')).statusCode).toBe(418);
    expect((await send(url, 'text/xml', ADD)).json().mine).toMatch(/too large/);
  });

  it("runs the application's hooks, whose errors go to its handler", async () => {
    const reply = await send('/soap/Shop', 'text/xml', ADD);
    expect([reply.headers['x-seen'], find(parse(reply.body), 'addReturn').text]).toEqual(['yes', '5']);
    expect((await send('/soap/Shop', 'text/xml', ADD, { 'x-deny': '1' })).json()).toEqual({ mine: 'denied' });
    expect((await send('/Shop', 'text/xml', '')).statusCode).toBe(404);
  });
});

describe('{ contract, implementation }', () => {
  it("serves the application's instances, after a class's annotations", async () => {
    const built = (word, path) => ({ contract: pathOf('Greeter.ts'), implementation: { greet: () => word }, path });
    const { base } = await serve([built('hello', undefined), built('hej', '/sv')]);
    expect(await (await getService(`${base}/Greeter?wsdl`)).greet()).toBe('hello');
    expect(await (await getService(`${base}/sv?wsdl`)).greet()).toBe('hej');
  });

  it('serves an instance after a WSDL', async () => {
    class Teller {
      #receipt = 'mine';
      transfer() {
        return { receipt: this.#receipt, fee: 0 };
      }
    }
    const { base } = await serve({ contract: pathOf('bank/Bank.wsdl'), implementation: new Teller() });
    const account = (name) => `<${name}><balance xmlns="">1</balance></${name}>`;
    const { xml } = await post(
      `${base}/Teller`,
      envelope(`<transfer xmlns="urn:bank">${account('from')}<amount>1</amount>${account('to')}</transfer>`),
    );
    expect(find(xml, 'transferResponse').children.map(({ name }) => name)).toEqual(['receipt', 'to', 'fee', 'from']);
    expect(find(xml, 'receipt').text).toBe('mine');
  });

  it('waits for one-way calls when the application closes', async () => {
    const steps = [];
    const notify = () => new Promise((resolve) => setTimeout(resolve, 100)).then(() => steps.push('done'));
    const { app, base } = await serve({ contract: pathOf('Shop.ts'), implementation: { notify } });
    await post(`${base}/Shop`, envelope('<notify xmlns="http://Shop"><event/></notify>'));
    await app.close();
    expect(steps).toEqual(['done']);
  });

  it('warns of operations with no method, and answers them with a fault', async () => {
    const { base, logs } = await serve({ contract: pathOf('Shop.ts'), implementation: { greet() {} } });
    expect(logs.map(({ msg }) => msg).join()).toMatch(/Shop has no method for add/);
    expect((await post(`${base}/Shop`, ADD)).fault).toEqual({
      code: 'Server',
      reason: 'the operation add is not implemented',
    });
  });
});

it.each([
  [{}, /needs the option "services"/],
  [{ service: [] }, /"service".*services/],
  [{ services: [7] }, /a service is a component's file/],
  [{ services: [{ contract: pathOf('Shop.ts') }] }, /needs a contract and an implementation/],
  [{ services: [{ contract: pathOf('bank/Bank.wsdl'), implementation: { transfre() {} } }] }, /rename transfre/],
  [
    { services: [pathOf('Shop.ts'), { contract: pathOf('Shop.ts'), implementation: { add() {} } }] },
    /already served at \/Shop/,
  ],
  [{ services: [pathOf('Shop.ts')], limits: { maxSize: 1 } }, /limits\.maxSize/],
])('refuses to start with a mistake in its options (%#)', async (options, message) => {
  const error = await failureOf(() =>
    fastify()
      .register(castile, { onWarning() {}, ...options })
      .ready(),
  );
  expect(error.message).toMatch(message);
});
