import { ENTRY_POINTS } from '../../scripts/entry-points.mjs';

/** The entry points that load with no optional peer installed. */
const PLAIN_ENTRY_POINTS = ENTRY_POINTS.map(({ name }) => name).filter((name) => name !== 'castile/nestjs');

const VAULT = `import { type CallContext, type Holder, type Int, SoapFault } from 'castile';

export class Locked extends Error { tries: Int = 3; }
export interface Entry { id: bigint; at: Date; bytes: Uint8Array }

/**
 * @service
 * @binding.soap
 * @binding.jsonrpc
 */
export class Vault {
  async next(entry: Entry, visits: Holder<Int>): Promise<Entry> {
    visits.value++;
    return { id: entry.id + BigInt(1), at: new Date(entry.at.getTime() + 1000), bytes: new Uint8Array([...entry.bytes, 9]) };
  }
  /** @throws {Locked} */
  async open(door: string): Promise<void> {
    if (door === 'front') throw new Locked('it is locked');
    throw new SoapFault({ code: 'Client', reason: 'no such door' });
  }
  whoAmI(context: CallContext): string { return context.user?.name ?? 'nobody'; }
}`;

/** Serves and calls in every way, and throws at the first wrong result. `load` is `require` or `import`. */
const JOURNEY = `const assert = require('node:assert');
const { readFileSync } = require('node:fs');
const http = require('node:http');
const https = require('node:https');

module.exports = async function journey(load) {
  for (const name of ${JSON.stringify(PLAIN_ENTRY_POINTS)}) assert.ok(Object.keys(await load(name)).length > 0, name);
  const { getService, Holder, SoapFault, TransportError, DateTime, startDomain } = await load('castile');
  const { createHandler } = await load('castile/server');
  const { castile } = await load('castile/fastify');
  const { hostService, mockService } = await load('castile/testing');
  const measures = await load('castile/security');
  const file = __dirname + '/Vault.ts';
  const [key, certificate] = ['key.pem', 'certificate.pem'].map((name) => readFileSync(__dirname + '/' + name));

  async function check(vault, user = 'nobody') {
    const visits = new Holder(1);
    const entry = await vault.next({ id: 9007199254740992n, at: new Date(0), bytes: Buffer.from([1]) }, visits);
    assert.ok(entry.at instanceof DateTime);
    assert.equal([entry.id, entry.at, ...entry.bytes, visits.value].join(), '9007199254740993,1970-01-01T00:00:01Z,1,9,2');
    const [locked, other] = await Promise.all(['front', 'back'].map((door) => vault.open(door).catch((error) => error)));
    assert.ok(locked instanceof SoapFault);
    assert.equal([locked.faultName, locked.reason, locked.detail.tries].join(), 'Locked,it is locked,3');
    assert.equal(other.reason, 'no such door');
    assert.equal(await vault.whoAmI(), user);
  }

  async function serving(options, createServer, use) {
    const soap = await createHandler({ services: [file], ...options });
    const server = createServer(soap.node);
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    try {
      await use('127.0.0.1:' + server.address().port + '/Vault', soap);
    } finally {
      server.close();
      server.closeAllConnections();
      await soap.close();
    }
  }

  await check(await getService(file));
  await check((await hostService(file)).proxy);
  const mock = await mockService(file, { overrides: { whoAmI: { reply: { whoAmIReturn: 'Ada' } } } });
  assert.equal(await mock.proxy.whoAmI(), 'Ada');

  await serving({}, http.createServer, async (place, soap) => {
    await check(await getService('http://' + place + '?wsdl'));
    await check(await getService('http://' + place + '?wsdl', { compressRequests: true, cookies: true }));
    await check(await getService(file, 'binding.jsonrpc', { location: 'http://' + place }));
    assert.match(await (await soap.fetch(new Request('http://' + place + '?wsdl'))).text(), /definitions/);
    if (!globalThis.Bun && !globalThis.Deno) return;
    const own = globalThis.Bun
      ? Bun.serve({ hostname: '127.0.0.1', port: 0, fetch: soap.fetch })
      : Deno.serve({ hostname: '127.0.0.1', port: 0, onListen() {} }, soap.fetch);
    await check(await getService('http://127.0.0.1:' + (own.port ?? own.addr.port) + '/Vault?wsdl'));
    await (own.stop ? own.stop(true) : own.shutdown());
  });

  await serving({}, (listener) => https.createServer({ key, cert: certificate }, listener), async (place) => {
    await check(await getService('https://' + place + '?wsdl', { tls: { ca: certificate } }));
    const tunnel = require('node:net').createServer((client) => client.once('data', () => {
      const target = require('node:net').connect(parseInt(place.split(':')[1]), '127.0.0.1');
      client.write('HTTP/1.1 200 OK\\r\\n\\r\\n');
      require('node:stream').pipeline(client, target, client, () => {});
    }));
    await new Promise((resolve) => tunnel.listen(0, '127.0.0.1', resolve));
    const proxy = 'http://127.0.0.1:' + tunnel.address().port;
    await check(await getService('https://' + place + '?wsdl', { tls: { ca: certificate }, proxy }));
    tunnel.close();
    const untrusted = await getService(file, { location: 'https://' + place });
    await assert.rejects(untrusted.whoAmI(), TransportError);
  });

  await serving({}, () => http.createServer(() => {}), async (place) => {
    const silent = await getService(file, { location: 'http://' + place, timeout: 50 });
    await assert.rejects(silent.whoAmI(), { code: 'TIMEOUT' });
  });

  const sealed = [
    measures.x509Signature({ key, certificate }),
    measures.x509Encryption({ certificate }),
    measures.requireSignature({ trust: certificate }),
    measures.requireEncryption({ key }),
  ];
  const verify = async (name, password) => password === 'right';
  const services = [__dirname + '/SoapVault.ts'];
  await serving({ services, security: [measures.requireUsernameToken({ verify }), ...sealed] }, http.createServer, async (place) => {
    const as = (password) =>
      getService('http://' + place + '?wsdl', { security: [measures.usernameToken({ username: 'Ada', password }), ...sealed] });
    await check(await as('right'), 'Ada');
    await assert.rejects((await as('wrong')).whoAmI(), /could not be authenticated/);
  });

  const app = require('fastify')().register(castile, { services: [file] });
  await check(await getService((await app.listen({ host: '127.0.0.1', port: 0 })) + '/Vault?wsdl'));
  await app.close();

  const domain = await startDomain(__dirname + '/Main.composite', { port: 0 });
  await check(await getService(domain.url + '/Vault?wsdl'));
  await domain.stop();
};`;

/** A project whose `journey.cjs` needs the files that `CERTIFICATE_ARGUMENTS` makes openssl write. */
export const JOURNEY_FILES = {
  'Vault.ts': VAULT,
  'SoapVault.ts': VAULT.replace(' * @binding.jsonrpc\n', ''),
  'journey.cjs': JOURNEY,
  'Main.composite': `<composite xmlns="http://docs.oasis-open.org/ns/opencsa/sca/200912" name="Main">
    <component name="Vault"><implementation.script script="Vault.ts"/>
      <service name="Vault"><binding.ws/></service></component></composite>`,
};

export const CERTIFICATE_ARGUMENTS = [
  ...'req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out certificate.pem -days 2 -subj /CN=Vault'.split(' '),
  ...['-addext', 'subjectAltName=IP:127.0.0.1', '-addext', 'basicConstraints=CA:FALSE'],
];
