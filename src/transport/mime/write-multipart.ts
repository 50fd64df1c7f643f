import type { Attachment } from '../../xml/incoming-parts.js';

/** A `multipart/related` body whose root is the first part. Its boundary is random, so no content can hold it. */
export function writeMultipart(
  parts: readonly Attachment[],
  parameters: string,
): { contentType: string; body: Buffer } {
  const boundary = `castile-${crypto.randomUUID()}`;
  const pieces = parts.flatMap(({ id, contentType, bytes }, index) => [
    Buffer.from(
      `${index === 0 ? '' : '\r\n'}--${boundary}\r\nContent-Type: ${contentType}\r\n` +
        `Content-Transfer-Encoding: binary\r\nContent-ID: <${id}>\r\n\r\n`,
    ),
    bytes,
  ]);
  return {
    contentType: `multipart/related; ${parameters}; start="<${parts[0]?.id}>"; boundary="${boundary}"`,
    body: Buffer.concat([...pieces, Buffer.from(`\r\n--${boundary}--\r\n`)]),
  };
}
