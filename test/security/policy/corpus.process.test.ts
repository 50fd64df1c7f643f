// @module-tag process
// Real services' policies, from the folder that POLICIES names. They are public data that is not in this repository.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { getService } from 'castile';
import { fromPolicy } from 'castile/security';
import { expect, it } from 'vitest';
import { writeFiles } from '../../helpers/files.js';

import { assertion, inspect } from './support.js';

const folder = process.env.POLICIES;
const [caller, service] = ['caller', 'service'].map((name) =>
  execFileSync('openssl', ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-keyout', '-', '-subj', `/CN=${name}`], {
    stdio: 'pipe',
  }),
);

/** AD FS imports these from its own host. */
const schemas = ['http://schemas.xmlsoap.org/ws/2005/02/trust', 'http://docs.oasis-open.org/ws-sx/ws-trust/200512'].map(
  (namespace) => {
    const elements = ['', 'Response', 'ResponseCollection'].map(
      (end) => `<element name="RequestSecurityToken${end}"><complexType/></element>`,
    );
    return writeFiles({
      'trust.xsd': `<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="${namespace}">${elements.join('')}</schema>`,
    })('trust.xsd');
  },
);

/** The children of the first request's security header, or the reason why there is no request. */
async function outcomeAt(file: string, port: string, operation: string) {
  let outcome: string | undefined;
  const intercept = async ({ body }) => {
    outcome ??= inspect(String(body)).layout.join(' ');
    throw new Error('enough');
  };
  const token = { token: assertion(), key: port.endsWith('1') ? Buffer.alloc(32) : undefined };
  const allow = ['sha1', 'rsa-sha1', 'aes128-cbc'];
  const security = [
    fromPolicy({
      username: 'u',
      password: 'p',
      key: caller,
      certificate: caller,
      serviceCertificate: service,
      token,
      allow,
    }),
  ];
  const loading = { port, offline: true, schemas, onWarning() {} };
  const calling = {
    location: 'https://127.0.0.1:1/',
    interceptors: [intercept],
    parameterStyle: 'bare',
    validate: false,
    security,
  };
  const proxy = await getService(join(folder, file), { ...loading, ...calling });
  const { message } = await proxy[operation]({}).catch((error) => error);
  return outcome ?? /requires (.*?), which|(no security policy)/.exec(message)?.slice(1).join('') ?? message;
}

const CERTIFICATE = 'Timestamp BinarySecurityToken Signature';
const PASSWORD = 'Timestamp UsernameToken';
const TOKEN = 'Timestamp Assertion Signature';

it.skipIf(!folder).each([
  ['altinn-correspondence.wsdl', 'CustomBinding_ICorrespondenceAgencyExternal', 'Test', PASSWORD],
  ['wcf-tls-certificate.wsdl', 'WSHttpBinding_IEchoService', 'EchoString', CERTIFICATE],
  ['wcf-tls-secure-conversation.wsdl', 'WSHttpBinding_IEchoService', 'EchoString', 'sp:SpnegoContextToken'],
  ['wcf-tls-secure-conversation.wsdl', 'WSHttpBinding_IEchoService1', 'EchoString', CERTIFICATE],
  ['wcf-tls-secure-conversation.wsdl', 'WSHttpBinding_IEchoService2', 'EchoString', PASSWORD],
  ...[
    ['Feb2005', 'TrustFeb2005IssueAsync', ['', '1']],
    ['13', 'Trust13IssueAsync', ['1', '']],
  ].flatMap(([version, operation, [windows, kerberos]]) =>
    [
      ['CustomBinding', windows, ''],
      ['CustomBinding', kerberos, 'sp:KerberosToken'],
      ['CertificateWSTrustBinding', '', CERTIFICATE],
      ['UserNameWSTrustBinding', '', PASSWORD],
      ['IssuedTokenWSTrustBinding', '', TOKEN],
      ['IssuedTokenWSTrustBinding', '1', TOKEN],
    ].map(([kind, number, outcome]) => [
      'adfs-mex.xml',
      `${kind}_IWSTrust${version}Async${number}`,
      operation,
      outcome,
    ]),
  ),
])('%s: %s', async (file, port, operation, outcome) => {
  expect(await outcomeAt(file, port, operation)).toBe(outcome);
});

it.skipIf(!folder)("every port of CXF's tests that has a policy is met", async () => {
  const ports = [
    ...readFileSync(join(folder, 'cxf-x509.wsdl'), 'utf8').matchAll(/<wsdl:port name="(\w+)" binding="tns:(\w+)"/g),
  ];
  expect(ports.length).toBeGreaterThan(37);
  for (const [, port, binding] of ports)
    expect(await outcomeAt('cxf-x509.wsdl', port, 'DoubleIt'), port).toMatch(
      /Inline|NoSecurity/.test(binding) ? /^no security policy$/ : /^Timestamp .*(Signature|EncryptedData)/,
    );
});
