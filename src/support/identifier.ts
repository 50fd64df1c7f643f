const IDENTIFIER = /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u;

/** The nearest thing to `name` that is an identifier. */
export function identifierFrom(name: string): string {
  const joined = name
    .replace(/[^\p{L}\p{Nd}_$]+(.?)/gu, (_, next: string) => next.toUpperCase())
    .replace(/[^\p{ID_Continue}$]/gu, '_');
  return IDENTIFIER.test(joined) ? joined : `_${joined}`;
}
