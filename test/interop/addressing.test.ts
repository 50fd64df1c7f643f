import { readFileSync } from 'node:fs';
import { delimiter } from 'node:path';
import { getService, Holder } from 'castile';
import {
  requireBasicAuth,
  requireEncryption,
  requireSignature,
  requireUsernameToken,
  x509Signature,
} from 'castile/security';
import soap from 'soap';
import { expect, it } from 'vitest';
import { startServer } from '../helpers/command.js';
import { writeFiles } from '../helpers/files.js';
import { serve } from '../helpers/servers.js';
import { describePeer, interopPath, JARS, outputOf } from './support/peers.js';

const PYTHON = '/usr/bin/python3';
const OPENSSL = ['openssl', 'version'];

const DESK = `
    export class Closed extends Error { until: string = 'noon'; }
    /** @service @binding.soap @addressing @namespace urn:desk */
    export class Desk {
      /** @throws {Closed} */
      ask(text: string): string {
        if (text === 'closed') throw new Closed('closed');
        return text.toUpperCase();
      }
      /** @oneWay */
      tell(text: string): void {}
    }`;
const path = writeFiles({ 'Desk.ts': DESK, 'Plain.ts': DESK.replace('@addressing', '') });
const addressed = `${(await serve(path('Desk.ts'))).base}/Desk?wsdl`;

/** The URL of a WSDL whose policy has every assertion that a service states. */
async function guardedWsdl() {
  const [keyFile, certificateFile] = [path('key.pem'), path('certificate.pem')];
  const request = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=desk'.split(' ');
  await outputOf('openssl', [...request, '-keyout', keyFile, '-out', certificateFile]);
  const [key, certificate, users] = [readFileSync(keyFile), readFileSync(certificateFile), { u: 'p' }];
  const security = [
    requireBasicAuth({ users }),
    requireUsernameToken({ users, digest: true }),
    requireSignature({ trust: certificate }),
    requireEncryption({ key }),
    x509Signature({ key, certificate }),
  ];
  return `${(await serve(path('Desk.ts'), { security })).base}/Desk?wsdl`;
}

describePeer(
  'JAX-WS and our policies',
  'jaxws default-jdk-headless openssl',
  [['wsimport', '-version'], ['javac', '-version'], OPENSSL],
  () => {
    async function imported(wsdl: string) {
      const build = writeFiles()();
      await outputOf('wsimport', ['-extension', '-Xnocompile', '-p', 'desk', '-s', build, wsdl], { cwd: build });
      return build;
    }

    it('calls an @addressing class', async () => {
      const build = await imported(addressed);
      const classPath = ['-cp', [build, ...JARS].join(delimiter)];
      await outputOf('javac', [
        ...classPath,
        '-d',
        build,
        `${build}/desk/package-info.java`,
        `${build}/desk/ObjectFactory.java`,
        interopPath('peers/java-addressing/DeskClient.java'),
      ]);
      const printed = await outputOf('java', [
        '--add-opens=java.base/java.lang=ALL-UNNAMED',
        ...classPath,
        'DeskClient',
      ]);
      expect(printed).toBe('A\nnoon\n'.repeat(2));
    });

    it('speaks the submission of 2004 with us, as a client and as a service', async () => {
      const wsdl = `${(await serve(path('Plain.ts'))).base}/Desk?wsdl`;
      const build = await imported(wsdl);
      const classPath = ['-cp', [build, ...JARS].join(delimiter)];
      const sources = ['SubmissionClient', 'SubmissionServer'].map((name) =>
        interopPath(`peers/java-addressing/${name}.java`),
      );
      await outputOf('javac', [
        ...classPath,
        '-d',
        build,
        `${build}/desk/package-info.java`,
        `${build}/desk/ObjectFactory.java`,
        ...sources,
      ]);
      const java = ['--add-opens=java.base/java.lang=ALL-UNNAMED', ...classPath];
      expect(await outputOf('java', [...java, 'SubmissionClient'])).toBe('A\nrelated\nnoon\n'.repeat(2));

      const { base } = await startServer('java', [...java, 'SubmissionServer']);
      for (const version of ['1.1', '1.2']) {
        const proxy = await getService(`${base}/${version}?wsdl`, { addressing: '2004/08', strict: true });
        const responseHeaders = new Holder();
        expect(await proxy.shout('a')).toBe('A');
        await proxy.$with({ headers: { MessageID: 'urn:id:7' }, responseHeaders }).shout('a');
        expect(responseHeaders.value.$any).toContainEqual(expect.stringMatching(/RelatesTo.*2004\/08.*>urn:id:7</));
        await expect(proxy.$with({ addressing: false }).shout('a')).rejects.toThrow('MessageInformationHeaderRequired');
      }
    });

    it('imports the WSDL of a protected service', async () => {
      const build = await imported(await guardedWsdl());
      expect(readFileSync(`${build}/desk/DeskPortType.java`, 'utf8')).toContain('String ask(');
    });
  },
);

describePeer('zeep and our policies', 'python3-zeep openssl', [[PYTHON, '-c', 'import zeep'], OPENSSL], () => {
  it.each(['DeskPort', 'DeskPortSoap12'])('calls an @addressing class at %s', async (port) => {
    const script = `import sys, zeep
desk = zeep.Client(sys.argv[1]).bind('DeskService', sys.argv[2])
print(desk.ask('a'), desk.tell('b'))`;
    expect(await outputOf(PYTHON, ['-c', script, addressed, port])).toBe('A None\n');
  });

  it('loads the WSDL of a protected service', async () => {
    expect(await outputOf(PYTHON, ['-m', 'zeep', await guardedWsdl()])).toContain('ask(text: xsd:string)');
  });
});

describePeer('PHP and our policies', 'php-cli php-soap openssl', [['php', '--re', 'soap'], OPENSSL], () => {
  it('loads the WSDL of a protected service', async () => {
    const script = 'echo (new SoapClient($argv[1], ["cache_wsdl" => WSDL_CACHE_NONE]))->__getFunctions()[0];';
    expect(await outputOf('php', ['-r', script, await guardedWsdl()])).toBe('askResponse ask(ask $parameters)');
  });
});

describePeer('node-soap and our policies', 'openssl', [OPENSSL], () => {
  it('loads the WSDL of a protected service', async () => {
    const { DeskService } = (await soap.createClientAsync(await guardedWsdl())).describe();
    expect(Object.keys(DeskService.DeskPort.ask.input)).toEqual(['text']);
  });
});
