import { readdirSync } from 'node:fs';
import { delimiter } from 'node:path';
import { getService, Holder } from 'castile';
import { beforeAll, expect, it } from 'vitest';
import { startServer } from '../helpers/command.js';
import { writeFiles } from '../helpers/files.js';
import { describePeerClient, OVERDRAWN, SHORTAGE, SPARSE_TREE } from './support/peer-client.js';
import { describePeerServer } from './support/peer-server.js';
import { describePeer, interopPath, JARS, outputOf, serveCastile } from './support/peers.js';

const QUICK_START = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];
const STYLES = ['Wrapped', 'Bare', 'Rpc'];

const javaFilesIn = (folder: string) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.java'))
    .map((name) => `${folder}/${name}`);

describePeer(
  'JAX-WS',
  'jaxws default-jdk-headless',
  [
    ['wsimport', '-version'],
    ['javac', '-version'],
  ],
  () => {
    let java: string[];
    let peer: string;
    beforeAll(async () => {
      const castile = await serveCastile();
      const build = writeFiles()();
      const env = { ...process.env, WSIMPORT_OPTS: QUICK_START.join(' ') };
      // wsimport counts SOAP 1.2 as an extension.
      const flags = ['-extension', '-XadditionalHeaders', '-Xnocompile', '-encoding', 'UTF-8', '-s', build];
      for (const name of ['Showcase', 'Weather', ...STYLES])
        await outputOf('wsimport', [...flags, `${castile}/${name}?wsdl`], { env, cwd: build });

      const classPath = ['-cp', [build, ...JARS].join(delimiter)];
      const sources = [build, interopPath('peers/java')].flatMap(javaFilesIn);
      await outputOf('javac', [
        ...QUICK_START.map((flag) => `-J${flag}`),
        ...classPath,
        '-encoding',
        'UTF-8',
        '-d',
        build,
        ...sources,
      ]);
      java = [...QUICK_START, '--add-opens=java.base/java.lang=ALL-UNNAMED', ...classPath];
      peer = (await startServer('java', [...java, 'Server'])).base;
    });

    describePeerClient((version) => outputOf('java', [...java, 'Client', version]), STYLES, {
      recursion: SPARSE_TREE,
      // The exception for a declared fault has no code.
      'declared fault': OVERDRAWN,
      ...Object.fromEntries(STYLES.map((style) => [`${style} fault`, SHORTAGE])),
    });

    describePeerServer((name, version) => getService(`${peer}/${name}/${version}?wsdl`), ['wrapped', 'bare', 'rpc']);

    it('accepts our WS-Addressing headers where it requires them, and relates its reply to them', async () => {
      const { base } = await startServer('java', [...java, 'AddressedServer']);
      for (const version of ['1.1', '1.2']) {
        const proxy = await getService(`${base}/${version}?wsdl`);
        const responseHeaders = new Holder();
        expect(await proxy.shout('a')).toBe('A');
        await proxy.$with({ headers: { MessageID: 'urn:id:7' }, responseHeaders }).shout('a');
        expect(responseHeaders.value.$any).toContainEqual(expect.stringMatching(/RelatesTo.*>urn:id:7</));
        await expect(proxy.$with({ addressing: false }).shout('a')).rejects.toThrow('MessageAddressingHeaderRequired');
      }
    });
  },
);
