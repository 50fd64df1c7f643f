import { isUtf8 } from 'node:buffer';
import { ContractError, type SourcePosition } from './errors.js';

/** For a kind of file that, unlike XML, has no place to declare its encoding. */
export function notUtf8(kind: string, options: SourcePosition & ErrorOptions): ContractError {
  return new ContractError(
    `this file is not in UTF-8, and ${kind} cannot name another encoding; save it as UTF-8`,
    options,
  );
}

/** The text of a source file, or of another `kind` that is no XML: UTF-8, or UTF-16 with a byte-order mark. */
export function decodeSource(bytes: Uint8Array, file: string, kind = 'source code'): string {
  const wide =
    bytes[0] === 0xff && bytes[1] === 0xfe
      ? 'utf-16le'
      : bytes[0] === 0xfe && bytes[1] === 0xff
        ? 'utf-16be'
        : undefined;
  const text = new TextDecoder(wide ?? 'utf-8').decode(bytes);
  if (wide || isUtf8(bytes)) return text;
  const line = text.slice(0, text.indexOf('\uFFFD')).split('\n').length;
  throw notUtf8(kind, { file, line });
}
