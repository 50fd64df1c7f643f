import { inWords, isUnsupported, type Requirement } from '../contract/policy.js';
import { CastileError } from '../support/errors.js';
import { listOf } from '../support/wording.js';

/** Something that a policy requires and a call lacks. */
export interface Lack {
  readonly what: string;
  /** What would supply it. Undefined where nothing can. */
  readonly fix: string | undefined;
  /** The fix is a function of `castile/security`, or something without which `fromPolicy` cannot write the request. */
  readonly kind?: 'measure' | 'credential' | undefined;
}

const OPTIONS: Readonly<Partial<Record<Requirement, string>>> = {
  tls: 'an https address as the option location',
  clientCertificate: 'the option tls, with cert or pfx',
  basic: 'the option auth',
  httpDigest: "the option auth, with the scheme 'digest'",
  ntlm: "the option auth, with the scheme 'ntlm'",
  negotiate: "the option auth, with the scheme 'negotiate' or 'ntlm'",
};

const MEASURES: Readonly<Partial<Record<Requirement, string>>> = {
  usernameToken: 'usernameToken',
  passwordDigest: 'usernameToken with digest: true',
  timestamp: 'timestamp',
  signature: 'x509Signature',
  encryption: 'x509Encryption',
  issuedToken: 'issuedToken',
  secureConversation: 'fromPolicy',
  symmetricBinding: 'fromPolicy',
};

export function describeLacks(requirements: readonly Requirement[]): Lack[] {
  return requirements.map((requirement) => ({
    what: inWords(requirement),
    fix: isUnsupported(requirement) ? undefined : (OPTIONS[requirement] ?? MEASURES[requirement]),
    kind: requirement in MEASURES ? 'measure' : undefined,
  }));
}

function inSentence(lacks: readonly Lack[]): string {
  const hopeless = lacks.filter(({ fix }) => fix === undefined).map(({ what }) => what);
  const unchecked = 'set checkPolicy: false to send the request as it is';
  if (hopeless.length > 0)
    return `${listOf([...new Set(hopeless)], 'and')}, which Castile does not support; ${unchecked}`;
  // fromPolicy stands alone in its list, so where it is needed no other measure helps.
  const needsPolicy = lacks.some(({ fix }) => fix === 'fromPolicy');
  const useful = lacks.filter(({ fix, kind }) => !needsPolicy || kind !== 'measure' || fix === 'fromPolicy');
  const all = listOf([...new Set(useful.map(({ what, fix }) => `${what} (${fix})`))], 'and');
  if (lacks.some(({ kind }) => kind === 'credential')) return all;
  return `${all}; ${lacks.some(({ kind }) => kind === 'measure') ? 'give the option security these from castile/security, or ' : ''}${unchecked}`;
}

/** How far a call is from meeting a policy. What nothing can supply outweighs the rest. */
export const effortOf = (lacks: readonly Lack[]): number =>
  lacks.reduce((sum, { fix }) => sum + (fix === undefined ? 100 : 1), 0);

export class PolicyError extends CastileError {
  readonly #lacks: readonly Lack[];

  constructor(operation: string, lacks: readonly Lack[]) {
    super('POLICY_UNMET', `the WSDL's policy for ${operation} requires ${inSentence(lacks)}`);
    this.name = 'CastileError';
    this.#lacks = lacks;
  }

  get effort(): number {
    return effortOf(this.#lacks);
  }
}
