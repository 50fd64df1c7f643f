import type { Binary } from '../../support/late-values.js';
import type { Attachment } from '../../xml/incoming-parts.js';

/** What a `multipart/related` body has around the content of its root, which is its first part. */
export interface MultipartFrame {
  readonly contentType: string;
  readonly head: Uint8Array;
  tail(parts: readonly Attachment<Binary>[]): Binary[];
}

/** The boundary is random, so no content can hold it. */
export function multipartFrame(root: Omit<Attachment, 'bytes'>, parameters: string): MultipartFrame {
  const boundary = `castile-${crypto.randomUUID()}`;
  const headOf = ({ id, contentType }: typeof root): string =>
    `--${boundary}\r\nContent-Type: ${contentType}\r\nContent-Transfer-Encoding: binary\r\nContent-ID: <${id}>\r\n\r\n`;
  return {
    contentType: `multipart/related; ${parameters}; start="<${root.id}>"; boundary="${boundary}"`,
    head: Buffer.from(headOf(root)),
    tail: (parts) => [
      ...parts.flatMap((part) => [Buffer.from(`\r\n${headOf(part)}`), part.bytes]),
      Buffer.from(`\r\n--${boundary}--\r\n`),
    ],
  };
}
