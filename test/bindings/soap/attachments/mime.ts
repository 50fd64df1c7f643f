import { fileURLToPath } from 'node:url';
import { parse } from '../../../helpers/soap.js';

export const WSDL = fileURLToPath(new URL('archive.wsdl', import.meta.url));
export const SERVICE = fileURLToPath(new URL('Archive.ts', import.meta.url));

/** Each character of `text` is a byte. */
export const bytes = (text: string) => new Uint8Array(Buffer.from(text, 'latin1'));
/** Every byte, and what a careless reader takes for the end of a part. */
export const ALL = `\r\n--b\r\r${String.fromCharCode(...Array(256).keys())}\r\n`;

export const folder = (content: string, attributes = '') =>
  `<folder xmlns="urn:archive"${attributes}>${content}</folder>`;
export const include = (id: string) => `<x:Include xmlns:x="http://www.w3.org/2004/08/xop/include" href="cid:${id}"/>`;

export const part = (id: string, content: string, type = 'application/octet-stream') =>
  `Content-Type: ${type}\r\n${id && `Content-ID: <${id}>\r\n`}\r\n${content}`;
export const mime = (...parts: string[]) => bytes(`${parts.map((text) => `--b\r\n${text}\r\n`).join('')}--b--\r\n`);

export const SWA = 'multipart/related; type="text/xml"; boundary=b';
export const MTOM = 'multipart/related; type="application/xop+xml"; start-info="text/xml"; boundary=b';

/** Splits a message with no help from the product. `at` gives the part for a `cid:` URL. */
export function split(contentType: string, body: string | Uint8Array) {
  const boundary = /boundary="(.*?)"/.exec(contentType)?.[1];
  if (!boundary) return { contentType, xml: parse(Buffer.from(body).toString()), parts: [] };
  const [root, ...parts] = `\r\n${Buffer.from(body).toString('latin1')}`
    .split(`\r\n--${boundary}`)
    .slice(1, -1)
    .map((text) => {
      const end = text.indexOf('\r\n\r\n');
      const head = text.slice(0, end);
      return {
        id: /Content-ID: <(.*)>/.exec(head)[1],
        type: /Content-Type: (.*)/.exec(head)[1],
        content: text.slice(end + 4),
      };
    });
  const at = (url: string) => parts.find(({ id }) => `cid:${id}` === decodeURIComponent(url));
  return { contentType, root, xml: parse(Buffer.from(root.content, 'latin1').toString()), parts, at };
}
