import { openAsBlob, readFileSync } from 'node:fs';
import { delimiter } from 'node:path';
import { pathToFileURL } from 'node:url';
import { getService } from 'castile';
import { beforeAll, describe, expect, it } from 'vitest';
import { startCastile, startServer } from '../helpers/command.js';
import { writeFiles } from '../helpers/files.js';
import { serve } from '../helpers/servers.js';
import { describePeer, interopPath, JARS, outputOf, VERSIONS } from './support/peers.js';

const CONTRACT = interopPath('contracts/parcels.wsdl');
const data = Uint8Array.from({ length: 100_000 }, (_, index) => index * 7 + (index >> 8));

describePeer(
  'JAX-WS with attachments',
  'jaxws default-jdk-headless',
  [
    ['wsimport', '-version'],
    ['javac', '-version'],
  ],
  () => {
    let peer: string;
    let parcelsPeer: string;
    let java: string[];
    beforeAll(async () => {
      const build = writeFiles({ 'parcels.wsdl': readFileSync(CONTRACT) })();
      const classPath = ['-cp', [build, ...JARS, '/usr/share/java/javax.activation.jar'].join(delimiter)];
      await outputOf('wsimport', ['-extension', '-Xnocompile', '-p', 'parcels', '-s', build, CONTRACT], { cwd: build });
      const sources = ['Files', 'ParcelsPeer'].map((name) => interopPath(`peers/java-mtom/${name}.java`));
      await outputOf('javac', [
        ...classPath,
        '-sourcepath',
        build,
        '-d',
        build,
        `${build}/parcels/package-info.java`,
        ...sources,
      ]);
      java = ['-XX:TieredStopAtLevel=1', '--add-opens=java.base/java.lang=ALL-UNNAMED', ...classPath];
      peer = (await startServer('java', [...java, 'Files'])).base;
      parcelsPeer = (await startServer('java', [...java, 'ParcelsPeer'])).base;
    });

    it('its client gets the exact bytes from our service', async () => {
      const { base } = await startCastile(['serve', interopPath('services/Parcels.ts')]);
      const output = await outputOf('java', [...java, 'ParcelsPeer', pathToFileURL(CONTRACT).href, `${base}/Parcels`]);
      const expected = VERSIONS.flatMap((version) =>
        [false, true].flatMap((mtom) =>
          ['inline', 'mime:content', 'swaRef'].map((kind) => `${version} ${mtom} ${kind} true`),
        ),
      );
      expect(output.trim().split('\n').sort()).toEqual(expected);
    });

    it('its client gets the exact bytes from a service that takes and gives Blobs', async () => {
      const turn = async (blob: Blob) => new Blob([new Uint8Array(await blob.arrayBuffer()).reverse()]);
      const implementation = {
        turnInline: async ({ data }) => ({ data: await turn(data) }),
        turnReferred: async ({ data }) => ({ data: await turn(data) }),
        turnBound: (_label, data) => turn(data),
      };
      const { base } = await serve({ contract: CONTRACT, implementation, path: '/Parcels' }, { binary: 'blob' });
      const output = await outputOf('java', [...java, 'ParcelsPeer', pathToFileURL(CONTRACT).href, `${base}/Parcels`]);
      expect(
        output
          .trim()
          .split('\n')
          .map((line) => line.split(' ').at(-1)),
      ).toEqual(Array(12).fill('true'));
    });

    describe.each(VERSIONS)('its service in SOAP %s', (version) => {
      it.each([false, true])('gets and returns a large Blob, with mtom: %s', async (mtom) => {
        const large = Buffer.concat(Array(30).fill(data));
        const blob = await openAsBlob(writeFiles({ large })('large'));
        const [port, location] = [`Port${version.replace('.', '')}`, `${parcelsPeer}/${version}`];
        const parcels = await getService(CONTRACT, { port, location, mtom, strict: true, binary: 'blob' });
        const results = [
          (await parcels.turnInline({ data: blob })).data,
          (await parcels.turnReferred({ data: blob })).data,
          await parcels.turnBound('a', blob),
        ];
        large.reverse();
        for (const result of results) expect(large.equals(new Uint8Array(await result.arrayBuffer()))).toBe(true);
      });

      it.each([false, true])('gets and returns exact bytes, with mtom: %s', async (mtom) => {
        const sizes = [];
        const measure = async (request, next) => {
          const response = await next(request);
          sizes.push(Math.max(request.body.length, response.body.length));
          return response;
        };
        const options = {
          port: `Port${version.replace('.', '')}`,
          location: `${parcelsPeer}/${version}`,
          strict: true,
        };
        const parcels = await getService(CONTRACT, { ...options, mtom, interceptors: [measure] });
        const results = [
          (await parcels.turnInline({ data })).data,
          (await parcels.turnReferred({ data })).data,
          await parcels.turnBound('a', data),
        ];
        expect(results.map((result) => Buffer.compare(result, data.toReversed()))).toEqual([0, 0, 0]);
        // Base64 would add a third.
        expect(sizes.map((size) => size < data.length * 1.1)).toEqual([mtom, true, true]);
      });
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
      expect(Buffer.compare(await files.reverse(data), data.toReversed())).toBe(0);
      expect(wire).toMatch(/Include [^>]*href="cid:/);
    });
  },
);
