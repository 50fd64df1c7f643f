import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync } from 'node:fs';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { getService } from 'castile';
import { expect, onTestFinished, test, vi } from 'vitest';
import { castileCommand } from '../helpers/command.js';
import { writeFiles } from '../helpers/files.js';
import { sparePort } from '../helpers/ports.js';
import { failureOf } from '../helpers/soap.js';
import { ca, server } from '../transport/certificates.js';
import { echoServer } from '../transport/support.js';
import { describePeer, interopPath } from './support/peers.js';

const APACHE = '/usr/sbin/apache2';
const LIGHTTPD = '/usr/sbin/lighttpd';
const MODULES = '/usr/lib/apache2/modules';
const PYTHON = '/usr/bin/python3';
const REALM = 'Büro';
/** Kerberos is left with no realm to look for. */
const KRB5 =
  '[libdefaults]\ndns_lookup_kdc = false\ndns_lookup_realm = false\ndns_canonicalize_hostname = false\nrdns = false\n';

function start(program: string, args: string[], env = {}) {
  const child = spawn(program, args, { stdio: ['pipe', 'pipe', 'inherit'], env: { ...process.env, ...env } });
  onTestFinished(() => void child.kill('SIGKILL'));
  return child;
}

function listening(port: number) {
  const isOpen = () =>
    new Promise((resolve) => {
      const socket = connect(port, '127.0.0.1', () => resolve(socket.destroy())).on('error', () => resolve(false));
    });
  return vi.waitUntil(isOpen, { timeout: 30_000, interval: 20 });
}

/** Apache in front of the echo service, with `guard` on every path. */
async function apache(guard: string, { modules, scheme = 'http', settings = '' }) {
  const [port, { base }] = [await sparePort(), await echoServer()];
  const names = ['mpm_event', 'authn_core', 'authn_file', 'authz_core', 'authz_user', 'proxy', 'proxy_http', 'ssl'];
  const pathOf = writeFiles({
    digests: `jörg:${REALM}:${createHash('md5').update(`jörg:${REALM}:pä:ss`).digest('hex')}\n`,
    users: 'SHOP:ann:secret\n',
    'krb5.conf': KRB5,
    'server.pem': server.pem.cert + server.pem.key,
    'httpd.conf': [
      ...[...names, ...modules].map((name) => `LoadModule ${name}_module ${MODULES}/mod_${name}.so`),
      `ServerName 127.0.0.1\nListen 127.0.0.1:${port}\nPidFile pid\nErrorLog error.log\nDefaultRuntimeDir .`,
      scheme === 'https' ? 'SSLEngine on\nSSLCertificateFile server.pem' : '',
      settings,
      `ProxyPass / ${base}/\n<Location />\n${guard}\nRequire valid-user\n</Location>`,
    ].join('\n'),
  });
  // Started by root, Apache reads these as another user.
  chmodSync(pathOf(), 0o755);
  const env = { NTLM_USER_FILE: pathOf('users'), KRB5_CONFIG: pathOf('krb5.conf') };
  start(APACHE, ['-X', '-d', pathOf(), '-f', 'httpd.conf'], env);
  await listening(port);
  return { location: `${scheme}://127.0.0.1:${port}/echo`, env };
}

async function expectLogin(location: string, auth: object) {
  const echo = await getService(`${location}?wsdl`, { location, auth, tls: { ca } });
  const texts = ['a', 'b', 'c', 'é'.repeat(100_000)];
  for (let round = 0; round < 2; round++)
    expect(await Promise.all(texts.map((text) => echo.echo(text)))).toEqual(texts);
  const error = await failureOf(echo.$with({ auth: { ...auth, password: 'wrong' } }).echo('a'));
  expect(error).toMatchObject({ status: 401, message: expect.stringContaining('check the credentials') });
}

const jörg = { scheme: 'digest', username: 'jörg', password: 'pä:ss' };

describePeer('Apache', 'apache2-bin', [[APACHE, '-v']], () => {
  test('takes Digest, from a proxy and from the command', async () => {
    const guard = `AuthType Digest\nAuthName ${REALM}\nAuthUserFile digests`;
    const { location } = await apache(guard, { modules: ['auth_digest'] });
    await expectLogin(location, jörg);
    const flags = ['--digest', '--user', 'jörg:pä:ss', '--insecure-http-parser', '--tls-min', '1.0'];
    const described = await castileCommand(['describe', `${location}?wsdl`, ...flags, '--legacy-renegotiation']);
    expect(described).toMatchObject({ code: 0, stdout: expect.stringContaining('echo') });
  });
});

describePeer('lighttpd', 'lighttpd', [[LIGHTTPD, '-v']], () => {
  test.each(['MD5', 'SHA-256', 'SHA-256|MD5'])('takes Digest with %s', async (algorithm) => {
    const [port, { base }] = [await sparePort(), await echoServer()];
    const pathOf = writeFiles({
      users: 'jörg:pä:ss\n',
      'lighttpd.conf': `server.modules = ("mod_auth", "mod_authn_file", "mod_proxy")
        server.bind = "127.0.0.1"
        server.port = ${port}
        server.document-root = env.FOLDER
        server.errorlog = env.FOLDER + "/error.log"
        auth.backend = "plain"
        auth.backend.plain.userfile = env.FOLDER + "/users"
        auth.require = ("/" => ("method" => "digest", "algorithm" => "${algorithm}", "realm" => "shop", "require" => "valid-user"))
        proxy.server = ("" => (("host" => "127.0.0.1", "port" => ${new URL(base).port})))\n`,
    });
    start(LIGHTTPD, ['-D', '-f', pathOf('lighttpd.conf')], { FOLDER: pathOf() });
    await listening(port);
    await expectLogin(`http://127.0.0.1:${port}/echo`, jörg);
  });
});

const HAS_GSSAPI = [
  ['test', '-f', `${MODULES}/mod_auth_gssapi.so`],
  ['test', '-f', '/etc/gss/mech.d/mech.ntlmssp.conf'],
  [PYTHON, '-c', 'import gssapi'],
];

describePeer('gss-ntlmssp', 'apache2-bin libapache2-mod-auth-gssapi gss-ntlmssp python3-gssapi', HAS_GSSAPI, () => {
  const GUARD = 'AuthType GSSAPI\nAuthName shop\nGssapiAllowedMech ntlmssp\nGssapiConnectionBound On';

  /** Apache takes NTLM under both names, unless it never gets to see one of them. */
  const ONLY_NEGOTIATE = 'RequestHeader edit Authorization "^NTLM .*" None early';

  test.each([
    ['NTLM', 'http', ''],
    ['Negotiate', 'http', ONLY_NEGOTIATE],
    ['Negotiate', 'https', ONLY_NEGOTIATE],
  ])('takes NTLM under the name %s, over %s', async (_name, scheme, settings) => {
    const { location } = await apache(GUARD, { modules: ['auth_gssapi', 'headers'], scheme, settings });
    await expectLogin(location, { scheme: 'ntlm', username: 'SHOP\\ann', password: 'secret' });
  });

  test("takes SPNEGO tokens from the user's function", async () => {
    const { location, env } = await apache(GUARD, { modules: ['auth_gssapi'] });
    const token = async ({ host, challenge = '', state }) => {
      state.child ??= start(PYTHON, [interopPath('peers/gssapi/initiator.py'), 'SHOP\\ann', 'secret', host], env);
      state.lines ??= createInterface(state.child.stdout)[Symbol.asyncIterator]();
      state.child.stdin.write(`${challenge}\n`);
      return (await state.lines.next()).value;
    };
    const echo = await getService(`${location}?wsdl`, { location, auth: { scheme: 'negotiate', token } });
    expect(await echo.echo('a')).toBe('a');
  });
});
