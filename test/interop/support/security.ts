// Keys from openssl, the Python peer, and templates of signatures for it to fill in.
import { execFileSync, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { afterAll } from 'vitest';
import { writeFiles } from '../../helpers/files.js';
import { SOAP11, SOAP12 } from '../../helpers/soap.js';
import { describePeer, interopPath } from './peers.js';

const PYTHON = '/usr/bin/python3';

export const OASIS = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss';
export const WSSE = `${OASIS}-wssecurity-secext-1.0.xsd`;
export const WSU = `${OASIS}-wssecurity-utility-1.0.xsd`;
export const DS = 'http://www.w3.org/2000/09/xmldsig#';
export const MORE = 'http://www.w3.org/2001/04/xmldsig-more#';
export const XENC = 'http://www.w3.org/2001/04/xmlenc#';
export const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';
export const INCLUSIVE = 'http://www.w3.org/TR/2001/REC-xml-c14n-20010315';

export const SOAP = {
  '1.1': { namespace: SOAP11, type: 'text/xml' },
  '1.2': { namespace: SOAP12, type: 'application/soap+xml' },
};

/** Whatever canonicalisation escapes, or must leave alone. */
export const AWKWARD = ' a\r\nb\rc\t<&>"\' ]]> \u0085\u2028 é 日本 😀 ';

export const describeXmlsec = (suite: () => void) =>
  describePeer(
    'xmlsec',
    'python3-zeep python3-xmlsec openssl',
    [
      [PYTHON, '-c', 'import xmlsec, zeep'],
      ['openssl', 'version'],
    ],
    suite,
  );

export const openssl = (...args: string[]) => execFileSync('openssl', args, { encoding: 'utf8', stdio: 'pipe' });

/** A key and its self-signed certificate. With a curve, the key is for ECDSA. */
export function party(subject: string, curve?: string) {
  const pathOf = writeFiles();
  const files = { key: pathOf('key.pem'), certificate: pathOf('certificate.pem') };
  const kind = curve ? ['ec', '-pkeyopt', `ec_paramgen_curve:${curve}`] : ['rsa:2048'];
  const output = ['-keyout', files.key, '-out', files.certificate];
  openssl('req', '-x509', '-nodes', '-utf8', '-days', '1', '-subj', subject, '-newkey', ...kind, ...output);
  return { files, pem: { key: readFileSync(files.key, 'utf8'), certificate: readFileSync(files.certificate, 'utf8') } };
}

/** A file of services whose `echo` answers with the caller's name and the text. */
export const echoServices = (names: string[], addressed: string[] = []) =>
  writeFiles({
    'services.ts': `import type { CallContext } from 'castile';\n${names
      .map(
        (name) => `/**\n * @service\n * @binding.soap${addressed.includes(name) ? ' @addressing' : ''}\n */
          export class ${name} {
            echo(text: string, context: CallContext): string { return context.user?.name + ':' + text; }
          }`,
      )
      .join('\n')}`,
  })('services.ts');

let python: { child: ReturnType<typeof spawn>; lines: AsyncIterator<string> } | undefined;
afterAll(() => void python?.child.kill());

/** Calls a function of security.py. */
export async function peer(name: string, parameters: object) {
  if (!python) {
    const child = spawn(PYTHON, ['-X', 'utf8', interopPath('peers/zeep/security.py')], {
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    python = { child, lines: createInterface({ input: child.stdout })[Symbol.asyncIterator]() };
  }
  python.child.stdin.write(`${JSON.stringify([name, parameters])}\n`);
  const { value, error } = JSON.parse((await python.lines.next()).value);
  if (error) throw new Error(error);
  return value;
}

/** A signature without its values. Where there are `prefixes`, each canonicalisation lists them. */
export function signatureTemplate(
  ids: string[],
  { c14n = EXCLUSIVE, prefixes = '', algorithm = `${MORE}rsa-sha256`, digest = `${XENC}sha256`, keyInfo = '' } = {},
) {
  const list = prefixes && `<InclusiveNamespaces xmlns="${EXCLUSIVE}" PrefixList="${prefixes}"/>`;
  const transforms = c14n && `<Transforms><Transform Algorithm="${c14n}">${list}</Transform></Transforms>`;
  const references = ids.map(
    (id) => `<Reference URI="#${id}">${transforms}<DigestMethod Algorithm="${digest}"/><DigestValue/></Reference>`,
  );
  return `<Signature xmlns="${DS}">
    <SignedInfo>
      <CanonicalizationMethod Algorithm="${c14n || INCLUSIVE}">${list}</CanonicalizationMethod>
      <SignatureMethod Algorithm="${algorithm}"/>
      ${references.join('\n')}
    </SignedInfo>
    <SignatureValue/>${keyInfo && `<KeyInfo>${keyInfo}</KeyInfo>`}
  </Signature>`;
}

/** A pretty-printed envelope with a Timestamp, and the template of a signature over that and the Body. */
export function envelopeTemplate(body: string, { version = '1.1', outer = '', token = '', ...signature } = {}) {
  const stamp = `stamp-${randomUUID()}`;
  return `<SOAP-ENV:Envelope xmlns:SOAP-ENV="${SOAP[version].namespace}" xmlns:u="${WSU}" ${outer}>
  <SOAP-ENV:Header>
    <wsse:Security xmlns:wsse="${WSSE}" SOAP-ENV:mustUnderstand="1">
      <u:Timestamp u:Id="${stamp}"> <u:Created>${new Date().toISOString()}</u:Created> </u:Timestamp>
      ${token}${signatureTemplate(['body', stamp], signature)}
    </wsse:Security>
  </SOAP-ENV:Header>
  <SOAP-ENV:Body u:Id="body">
    ${body}
  </SOAP-ENV:Body>
</SOAP-ENV:Envelope>`;
}
