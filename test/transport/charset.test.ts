import { getService } from 'castile';
import { describe, expect, it } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { serve, stubServer } from '../helpers/servers.js';

const file = writeFiles({
  'Echo.ts':
    '/** @service @binding.jsonrpc @binding.rest */ export class Echo { echo(text: string): string { return text; } }',
})('Echo.ts');
const { base } = await serve(file);
const TEXT = 'é € 😀 <&>';
const inCharset = (charset) => ({ httpHeaders: { 'Content-Type': `application/json; charset=${charset}` } });

describe.each(['binding.jsonrpc', 'binding.rest'])('JSON in another charset, over %s', (binding) => {
  it('stays JSON, with escapes for what the charset lacks', async () => {
    let sent;
    const stub = await stubServer(({ body }) => {
      sent = body;
      return '';
    });
    const echo = await getService(file, binding, { location: stub.base, ...inCharset('us-ascii') });
    await echo.echo(TEXT).catch(() => {});
    expect(sent).toContain(String.raw`{"text":"\u00e9 \u20ac \ud83d\ude00 <&>"}`);
    expect(JSON.stringify(JSON.parse(sent))).toContain(TEXT);
  });

  it.each(['iso-8859-1', 'windows-1252', 'utf-16', 'utf-16le'])('arrives whole in %s', async (charset) => {
    const echo = await getService(file, binding, { location: `${base}/Echo`, ...inCharset(charset) });
    expect(await echo.echo(TEXT)).toBe(TEXT);
  });
});
