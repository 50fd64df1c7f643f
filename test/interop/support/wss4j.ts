// Apache WSS4J in one JVM for each test file, and the keys of both sides. peers/wss4j/ has the steps that it can take.
import { spawn } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { delimiter } from 'node:path';
import { createInterface } from 'node:readline';
import { afterAll, beforeAll } from 'vitest';
import { writeFiles } from '../../helpers/files.js';
import { describePeer, interopPath, outputOf } from './peers.js';
import { openssl, party } from './security.js';

const JARS = [
  'wss4j',
  'xmlsec',
  'commons-logging',
  'commons-codec',
  'slf4j-api',
  'slf4j-nop',
  'woodstox-core',
  'stax2-api',
].map((name) => `/usr/share/java/${name}.jar`);

export const USER = { username: 'teller', password: 'sécret<&' };

/** Issuers whose attributes have no keyword in RFC 2253. */
export const ISSUERS = {
  eidas: '/C=NL/O=Example B.V./organizationIdentifier=NTRNL-12345678/CN=eidas',
  email: '/C=US/ST=Ohio/CN=email/emailAddress=ca@example.org',
  postal: '/C=FR/postalCode=75001/street=Rue A/CN=postal',
  serial: '/C=BE/CN=serial/serialNumber=201601',
};

/** Keys and certificates by name. "node" is Castile, "java" is WSS4J, and "java" has certified "clerk". */
export const keys: Record<string, { key: string; certificate: string }> = {};

function writeKeys() {
  const pathOf = writeFiles();
  const subjects = {
    node: '/C=NL/O=Castile/CN=node',
    java: '/C=DE/O=Müller, Söhne \\+ Co/CN=java',
    issuer: '/CN=issuer',
    stranger: '/CN=stranger',
  };
  const files = {};
  for (const [name, subject] of Object.entries(subjects)) ({ pem: keys[name], files: files[name] } = party(subject));
  const certify = (subject, ...more) =>
    openssl('req', '-x509', '-utf8', '-days', '1', '-key', files.stranger.key, '-subj', subject, ...more);
  for (const [name, subject] of Object.entries(ISSUERS))
    keys[name] = { ...keys.stranger, certificate: certify(subject) };
  const clerk = certify('/CN=clerk', '-CA', files.java.certificate, '-CAkey', files.java.key);
  keys.clerk = { ...keys.stranger, certificate: clerk + keys.java.certificate };
  for (const [name, { key, certificate }] of Object.entries(keys)) {
    writeFileSync(pathOf(`${name}.pem`), certificate);
    if (name !== 'node') writeFileSync(pathOf(`${name}.key`), key);
  }
  return pathOf();
}

let java: { child: ReturnType<typeof spawn>; lines: AsyncIterator<string> };

async function start() {
  const [folder, classes] = [interopPath('peers/wss4j'), writeFiles()()];
  const classPath = ['-cp', [classes, ...JARS].join(delimiter)];
  const sources = readdirSync(folder).map((name) => `${folder}/${name}`);
  const compiled = outputOf('javac', [
    '-J-XX:TieredStopAtLevel=1',
    '-proc:none',
    ...classPath,
    '-d',
    classes,
    ...sources,
  ]);
  const store = writeKeys();
  await compiled;
  const child = spawn('java', ['-XX:TieredStopAtLevel=1', ...classPath, 'Peer', store], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  java = { child, lines: createInterface({ input: child.stdout })[Symbol.asyncIterator]() };
}

export const describeWss4j = (suite: () => void) =>
  describePeer(
    'WSS4J',
    'libwss4j-java default-jdk-headless openssl xmlsec1',
    [
      ['ls', ...JARS],
      ['javac', '-version'],
      ['openssl', 'version'],
      ['xmlsec1', '--version'],
    ],
    () => {
      beforeAll(start);
      afterAll(() => void java?.child.kill());
      suite();
    },
  );

/** Has WSS4J take these steps on a document. Each names its action in `do`. */
export async function wss4j(xml: string, ...steps: object[]) {
  const queries = steps.map(
    (step) => new URLSearchParams(Object.entries(step).filter(([, value]) => value !== undefined)),
  );
  java.child.stdin.write(`${Buffer.from(xml).toString('base64')} ${queries.join(' ')}\n`);
  const answer = JSON.parse((await java.lines.next()).value);
  if (answer.error) throw new Error(`WSS4J: ${answer.error}`);
  return answer;
}

/** What WSS4J finds in a message that it accepts, and the message decrypted. `secrets` has contexts' keys in base64. */
export async function receive(message: string, secrets: Record<string, string> = {}) {
  const known = Object.fromEntries(Object.entries(secrets).map(([identifier, key]) => [`secret:${identifier}`, key]));
  const { found, xml } = await wss4j(message, {
    do: 'receive',
    [`password:${USER.username}`]: USER.password,
    ...known,
  });
  return { ...found, xml };
}
