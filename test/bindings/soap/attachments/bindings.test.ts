import { readFileSync } from 'node:fs';
import { getService } from 'castile';
import { expect, it } from 'vitest';
import { writeFiles } from '../../../helpers/files.js';
import { serve } from '../../../helpers/servers.js';
import { envelope, find } from '../../../helpers/soap.js';
import { ALL, bytes, split, WSDL } from './mime.js';

const DATA = bytes(ALL);
const pathOf = writeFiles({
  'archive.wsdl': readFileSync(WSDL),
  'Archive.ts': `/**
     * @service
     * @binding.jsonrpc
     * @wsdl archive.wsdl
     */
    export class Archive {
      echo(folder) { return folder; }
      optimized(seal, context) { context.responseAttachments.push({ bytes: seal }); return seal; }
      file() {}
      join() {}
      old(source) { return source.toReversed(); }
    }`,
  'Scans.ts': `/**
     * @service
     * @binding.soap
     * @mtom
     */
    export class Scans {
      flip(image: Uint8Array): Uint8Array { return image.toReversed(); }
    }`,
});
const { base, logs } = await serve([pathOf('Archive.ts'), pathOf('Scans.ts')]);

it('JSON-RPC carries the fields that are attachments in SOAP', async () => {
  const archive = await getService(WSDL, 'binding.jsonrpc', { location: `${base}/Archive` });
  expect((await archive.echo({ ref: DATA })).ref).toStrictEqual(DATA);
  expect(await archive.old(bytes('abc'))).toStrictEqual(bytes('cba'));
});

it('JSON-RPC refuses further attachments, instead of dropping them', async () => {
  const archive = await getService(WSDL, 'binding.jsonrpc', { location: `${base}/Archive` });
  await expect(archive.$with({ attachments: [{ bytes: DATA }] }).echo({})).rejects.toThrow('only SOAP can');
  await expect(archive.optimized(DATA)).rejects.toMatchObject({ code: 'Server' });
  expect(JSON.stringify(logs)).toContain('only SOAP can carry responseAttachments');
});

it('a class with @mtom answers a plain request with MTOM', async () => {
  const body = envelope('<flip xmlns="http://Scans"><image>YWJj</image></flip>');
  const response = await fetch(`${base}/Scans`, { method: 'POST', body, headers: { 'content-type': 'text/xml' } });
  const { xml, at } = split(response.headers.get('content-type'), new Uint8Array(await response.arrayBuffer()));
  expect(at(find(xml, 'Include').attributes.href).content).toBe('cba');
});

it("that class's WSDL makes a proxy send MTOM", async () => {
  let sent;
  const record = (request, next) => {
    sent = split(request.headers['content-type'], request.body);
    return next(request);
  };
  const scans = await getService(`${base}/Scans?wsdl`);
  expect(await scans.$with({ interceptors: [record] }).flip(DATA)).toStrictEqual(DATA.toReversed());
  expect(sent.parts).toMatchObject([{ content: ALL }]);
});
