import { delimiter } from 'node:path';
import { getService } from 'castile';
import { beforeAll, expect, it } from 'vitest';
import { startServer } from '../support/command.js';
import { writeFiles } from '../support/files.js';
import { describePeer, interopPath, JARS, outputOf, VERSIONS } from './support/peers.js';

describePeer(
  'JAX-WS with MTOM',
  'jaxws default-jdk-headless',
  [
    ['wsimport', '-version'],
    ['javac', '-version'],
  ],
  () => {
    let peer: string;
    beforeAll(async () => {
      const build = writeFiles()();
      const classPath = ['-cp', [build, ...JARS].join(delimiter)];
      await outputOf('javac', [...classPath, '-d', build, interopPath('peers/java-mtom/Files.java')]);
      peer = (await startServer('java', ['--add-opens=java.base/java.lang=ALL-UNNAMED', ...classPath, 'Files'])).base;
    });

    it.each(VERSIONS)('a proxy gets the exact bytes of a part in SOAP %s', async (version) => {
      let wire = '';
      const record = async (request, next) => {
        const response = await next(request);
        wire = Buffer.from(response.body).toString('latin1');
        return response;
      };
      // JAX-WS answers a plain request with MTOM only where the request says that it may.
      const httpHeaders = { accept: 'application/xop+xml, */*' };
      const files = await getService(`${peer}/${version}?wsdl`, { strict: true, httpHeaders, interceptors: [record] });
      const data = Uint8Array.from({ length: 100_000 }, (_, index) => index * 7 + (index >> 8));
      expect(Buffer.compare(await files.reverse(data), data.toReversed())).toBe(0);
      expect(wire).toMatch(/Include [^>]*href="cid:/);
    });
  },
);
