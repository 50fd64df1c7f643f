/** Declares what `literalOf` writes for the values that have no literal. */
export const PRELUDE = `declare const dateTime: import('castile').DateTime;
declare const bytes: Uint8Array;
export const used = () => [dateTime, bytes];
`;

/** A value as a TypeScript expression, so that the compiler can judge it: missing and excess properties both fail. */
export function literalOf(value: unknown): string {
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Date) return 'dateTime';
  if (value instanceof Uint8Array) return 'bytes';
  if (Array.isArray(value)) return `[${value.map(literalOf).join(', ')}]`;
  const entries = Object.entries(value).map(([key, item]) => `${JSON.stringify(key)}: ${literalOf(item)}`);
  return `{ ${entries.join(', ')} }`;
}
