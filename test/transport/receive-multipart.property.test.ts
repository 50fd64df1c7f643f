import fc from 'fast-check';
import { expect, it } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/support/limits.js';
import { parseContentType } from '../../src/transport/message.js';
import { parseMultipart } from '../../src/transport/mime/multipart.js';
import { MultipartReceiver } from '../../src/transport/mime/receive-multipart.js';

const TYPE = parseContentType('multipart/related; boundary=b');
const text = fc
  .array(fc.constantFrom('\r\n', '\n', '\r', '--b', '--bb', '--', ' ', '=', '=41', 'QUJD', 'QQ==', 'x'.repeat(1100)))
  .map((pieces) => pieces.join(''));
const part = fc.record({
  encoding: fc.constantFrom('binary', 'binary', 'base64', 'quoted-printable'),
  content: text,
  isSound: fc.boolean(),
  padding: fc.constantFrom('', ' \t'),
});
const body = fc
  .tuple(fc.constantFrom('', 'preamble\r\n'), fc.array(part, { maxLength: 4 }), fc.constantFrom('\r\n', '\n'), text)
  .map(([preamble, parts, eol, epilogue]) => {
    const written = parts.map(({ encoding, content, isSound, padding }, index) => {
      const encoded = isSound && encoding === 'base64' ? btoa(content).replace(/.{7}/g, `$&${eol}`) : content;
      return `--b${padding}${eol}Content-ID: <${index}>${eol}Content-Transfer-Encoding: ${encoding}${eol}${eol}${encoded}${eol}`;
    });
    return Buffer.from(`${preamble}${written.join('')}--b--${epilogue}`);
  });

it('splits a body in chunks as it does the whole', async () => {
  let accepted = 0;
  const property = fc.asyncProperty(body, fc.constantFrom(7, 100, 1031, 1e6), async (bytes, size) => {
    async function* chunks() {
      for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
    }
    const outcomeOf = (read) => read().catch((error) => error.code);
    const whole = await outcomeOf(async () => parseMultipart(bytes, TYPE, DEFAULT_LIMITS));
    const receiver = new MultipartReceiver(chunks(), TYPE, DEFAULT_LIMITS);
    const streamed = await outcomeOf(async () => ({
      ...(await receiver.readRoot()),
      parts: await receiver.readParts(),
    }));
    expect(JSON.stringify(streamed)).toBe(JSON.stringify(whole));
    if (whole.parts?.length) accepted++;
  });
  await fc.assert(property, { seed: 15, numRuns: 600 });
  expect(accepted).toBeGreaterThan(30);
});
