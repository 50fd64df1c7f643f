// Header names are case-insensitive by the standard, but devices and old gateways look for them by exact spelling.

/** The user's spellings, by the names in lower case. */
export type Spellings = ReadonlyMap<string, string>;

const byLowerCase = (names: string): Spellings => new Map(names.split(' ').map((name) => [name.toLowerCase(), name]));

/** undici writes these itself, in lower case. */
export const CONNECTION_SPELLINGS = byLowerCase('Host Connection Content-Length Transfer-Encoding');

const USUAL = new Map([
  ...CONNECTION_SPELLINGS,
  ...byLowerCase(
    'Accept Accept-Encoding Authorization Content-Encoding Content-Type Cookie If-Match If-None-Match MIME-Version ' +
      'Proxy-Authorization Slug SOAPAction User-Agent',
  ),
]);

export const spell = (name: string, given: Spellings | undefined): string =>
  given?.get(name) ?? USUAL.get(name) ?? name;

export function spellHeaders(headers: Readonly<Record<string, string>>, given: Spellings | undefined): string[] {
  const list: string[] = [];
  for (const name of Object.keys(headers)) list.push(spell(name, given), headers[name] as string);
  return list;
}
