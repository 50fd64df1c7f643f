/** One offer in a `WWW-Authenticate` or `Proxy-Authenticate` header (RFC 9110, section 11). */
export interface AuthChallenge {
  /** As the server spells it. */
  readonly scheme: string;
  /** The base64 text that NTLM and Negotiate have in place of parameters. */
  token?: string | undefined;
  /** Names are in lower case. */
  readonly parameters: Map<string, string>;
}

/** `name=value`, or a word that is a scheme or a token, or a comma. */
const ITEM = /([\w*-]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"?|([^\s,="][^\s,]*))|([^\s,]+)|,/g;

/** A header may hold several challenges, and a challenge's parameters may go on in the next header. */
export function parseChallenges(headers: readonly string[]): AuthChallenge[] {
  const challenges: AuthChallenge[] = [];
  let followsScheme = false;
  for (const [, name, quoted, bare = '', word] of headers.join().matchAll(ITEM)) {
    const last = challenges.at(-1);
    const isScheme: boolean = !followsScheme && word !== undefined && /^[\w.-]+$/.test(word);
    if (name !== undefined) last?.parameters.set(name.toLowerCase(), quoted?.replace(/\\(.)/g, '$1') ?? bare);
    else if (last && followsScheme) last.token = word;
    else if (word && isScheme) challenges.push({ scheme: word, parameters: new Map() });
    followsScheme = isScheme;
  }
  return challenges;
}

/** @param scheme In lower case. */
export function challengesOf(headers: readonly string[], scheme: string): AuthChallenge[] {
  return parseChallenges(headers).filter((challenge) => challenge.scheme.toLowerCase() === scheme);
}

export function schemesIn(headers: readonly string[]): string[] {
  return [...new Set(parseChallenges(headers).map(({ scheme }) => scheme))];
}
