/** One run of base64 in either alphabet, with any padding. */
function decodeRun(run: string): Buffer | undefined {
  const digits = run.replace(/={1,4}$/, '');
  const isOneAlphabet = !/[^A-Za-z0-9+/]/.test(digits) || !/[^\w-]/.test(digits);
  if (!isOneAlphabet || digits === '' || digits.length % 4 === 1) return undefined;
  const bytes = Buffer.from(digits, 'base64');
  // With no padding, only the zero bits that an encoder leaves over tell base64 from a word or a text cut short.
  const isWhole = digits !== run || bytes.toString('base64url') === digits.replaceAll('+', '-').replaceAll('/', '_');
  return isWhole ? bytes : undefined;
}

export function respellBase64(given: string): string | undefined {
  const text = given.trim().replace(/^data:[^,]{0,200};base64,/, '');
  // Python prints bytes as b'…'.
  const inner = text.startsWith("b'") && text.endsWith("'") ? text.slice(2, -1).replaceAll('\\n', '') : text;
  const lines = inner.split(/\s+/);
  // Encoders break lines after whole groups of four, and prose does not.
  if (lines.slice(0, -1).some((line) => line.length % 4 !== 0)) return undefined;
  // A sender that encodes chunk by chunk pads each chunk.
  const runs = lines
    .join('')
    .split(/(?<==)(?!=)/)
    .map(decodeRun);
  return runs.every((run) => run !== undefined) ? Buffer.concat(runs).toString('base64') : undefined;
}

export function respellHex(given: string): string | undefined {
  const text = given
    .trim()
    .replace(/^(?:0x|\\x)/i, '')
    .replace(/^x'(.*)'$/is, '$1');
  const groups = text.split(/\s+/);
  if (groups.length > 1) return groups.every((group) => group.length % 2 === 0) ? groups.join('') : undefined;
  // Only single bytes may be joined by marks: the groups of a GUID have two byte orders.
  const pairs = text.split(/[:-]/);
  return text !== '' && (pairs.length === 1 || pairs.every((pair) => pair.length === 2)) ? pairs.join('') : undefined;
}
