import { cached } from '../support/objects.js';

/** Something that a message must have. */
export type Requirement =
  | 'addressing'
  | 'mtom'
  | 'tls'
  | 'clientCertificate'
  | 'basic'
  | 'httpDigest'
  | 'ntlm'
  | 'negotiate'
  | 'usernameToken'
  | 'passwordDigest'
  | 'timestamp'
  | 'signature'
  | 'encryption'
  | 'issuedToken'
  | 'secureConversation'
  | 'symmetricBinding'
  | `unsupported ${string}`;

/** What WS-Policy says that a request needs. Its parts may be shared, so it is never written out. */
export type Policy =
  | Requirement
  | { readonly kind: 'all' | 'any'; readonly parts: readonly Policy[] }
  /** WS-SecurityPolicy's bindings: TLS protects the message, or the message protects itself. */
  | { readonly kind: 'transportBinding' | 'messageBinding' }
  /** An assertion whose meaning depends on the binding, which may be attached elsewhere. */
  | { readonly kind: 'byBinding'; readonly inMessage: Policy; readonly overTls: Policy };

export const allOf = (parts: readonly Policy[]): Policy => ({ kind: 'all', parts });

export const isUnsupported = (requirement: Requirement): boolean => requirement.startsWith('unsupported ');

/** What the connection gives, and not the message. On a server, a proxy in front may see to these. */
export const isOfConnection = (requirement: Requirement): boolean =>
  requirement === 'tls' || requirement === 'clientCertificate';

/** The policy of an operation's requests at a port. */
export function policyOf(...subjects: { readonly policy?: Policy | undefined }[]): Policy | undefined {
  const parts = subjects.flatMap(({ policy }) => policy ?? []);
  return parts.length > 1 ? allOf(parts) : parts[0];
}

type Lack = readonly Requirement[];

const RULED_OUT = 'unsupported here';
const effort = (lack: Lack): number => lack.length + 100 * lack.filter(isUnsupported).length;
const least = (lacks: Lack[]): Lack => lacks.sort((a, b) => effort(a) - effort(b))[0] ?? [];

/** What is lacking for the alternative that is nearest to being met. */
export function unmet(policy: Policy | undefined, has: (requirement: Requirement) => boolean): Lack {
  if (policy === undefined) return [];
  let offersTls = false;
  const lackOf = ({ overTls }: { overTls: boolean }): Lack => {
    const known = new Map<Policy, Lack>();
    const visit = (node: Policy): Lack =>
      cached(known, node, () => {
        if (typeof node === 'string') return has(node) ? [] : [node];
        if (node.kind === 'all') return [...new Set(node.parts.flatMap(visit))];
        if (node.kind === 'any') return least(node.parts.map(visit));
        if (node.kind === 'byBinding') return visit(overTls ? node.overTls : node.inMessage);
        offersTls ||= node.kind === 'transportBinding';
        return overTls && node.kind === 'messageBinding' ? [RULED_OUT] : [];
      });
    return visit(policy);
  };
  const inMessage = lackOf({ overTls: false });
  const overTls = offersTls ? lackOf({ overTls: true }) : inMessage;
  return overTls.includes(RULED_OUT) ? inMessage : least([overTls, inMessage]);
}

const WORDS: Readonly<Partial<Record<Requirement, string>>> = {
  addressing: 'WS-Addressing',
  mtom: 'MTOM',
  tls: 'TLS',
  clientCertificate: 'a TLS client certificate',
  basic: 'HTTP Basic credentials',
  httpDigest: 'HTTP Digest credentials',
  ntlm: 'an NTLM login',
  negotiate: 'a Negotiate login',
  usernameToken: 'a username token',
  passwordDigest: 'a password digest',
  timestamp: 'a timestamp',
  signature: 'a signature',
  issuedToken: 'a SAML token',
  secureConversation: 'a secure conversation',
  symmetricBinding: 'the symmetric binding',
};

export const inWords = (requirement: Requirement): string =>
  WORDS[requirement] ?? requirement.replace('unsupported ', 'sp:');

/** Whether every alternative has this requirement. */
export function demands(policy: Policy | undefined, requirement: Requirement): boolean {
  return policy !== undefined && unmet(policy, (other) => other !== requirement).length > 0;
}
