import { isUtf8 } from 'node:buffer';
import { ContractError } from './errors.js';

/** A TypeScript or JavaScript file's text: UTF-8, or UTF-16 with a byte-order mark. */
export function decodeSource(bytes: Uint8Array, file: string): string {
  const wide =
    bytes[0] === 0xff && bytes[1] === 0xfe
      ? 'utf-16le'
      : bytes[0] === 0xfe && bytes[1] === 0xff
        ? 'utf-16be'
        : undefined;
  const text = new TextDecoder(wide ?? 'utf-8').decode(bytes);
  if (wide || isUtf8(bytes)) return text;
  const line = text.slice(0, text.indexOf('\uFFFD')).split('\n').length;
  throw new ContractError('this file is not in UTF-8, and source code cannot name another encoding; save it as UTF-8', {
    file,
    line,
  });
}
