// The tokens that a policy wants beside those of its binding.
import type { ChosenAssertion } from '../../contract/policy-expression.js';
import { type MessageParts, NO_PARTS, unionOf } from '../message-parts.js';
import { nestedIn } from './assertions.js';
import { readParts } from './parts.js';
import { isKnownToken, readTokens, type TokenKind, type TokenPolicy } from './token-policy.js';

export interface SupportingPolicy {
  readonly token: TokenPolicy;
  readonly isSigned: boolean;
  readonly isEncrypted: boolean;
  readonly endorses: boolean;
  /** What its own signature must cover. */
  readonly signed: MessageParts;
  /** Those parts are listed for the sake of an optional RSA key beside it, as in AD FS. */
  readonly hasOptionalKey: boolean;
}

const LIST = /^(Signed)?(Endorsing)?(Encrypted)?SupportingTokens$/;
const UNPROTECTED = { isSigned: false, isEncrypted: false, endorses: false, signed: NO_PARTS, hasOptionalKey: false };

export const isTokenList = ({ element }: ChosenAssertion): boolean => LIST.test(element.name);

function readList(list: ChosenAssertion, unsupported: string[]): SupportingPolicy[] {
  const [, signed, endorsing, encrypted] = LIST.exec(list.element.name) ?? [];
  const nested = nestedIn(list);
  return readTokens(nested, unsupported).map((token) => ({
    token,
    isSigned: Boolean(signed),
    isEncrypted: Boolean(encrypted),
    endorses: Boolean(endorsing),
    signed: readParts(nested, 'Signed', unsupported),
    hasOptionalKey: list.nested.parts.some(
      ({ element, isWaived }) => isWaived && /^(?:KeyValue|Rsa)Token$/.test(element.name),
    ),
  }));
}

const merged = (first: SupportingPolicy, second: SupportingPolicy): SupportingPolicy => ({
  token: { ...first.token, flags: [...first.token.flags, ...second.token.flags] },
  isSigned: first.isSigned || second.isSigned,
  isEncrypted: first.isEncrypted || second.isEncrypted,
  endorses: first.endorses || second.endorses,
  signed: unionOf(first.signed, second.signed),
  hasOptionalKey: second.hasOptionalKey,
});

/**
 * One token of each kind, as a WSDL may attach one policy in several places. A token outside any list is simply sent.
 * @param unsupported Gains what cannot be done.
 */
export function readSupporting(assertions: readonly ChosenAssertion[], unsupported: string[]): SupportingPolicy[] {
  const all = [
    ...readTokens(assertions.filter(isKnownToken), unsupported).map((token) => ({ ...UNPROTECTED, token })),
    ...assertions.filter(isTokenList).flatMap((list) => readList(list, unsupported)),
  ];
  const byKind = new Map<TokenKind, SupportingPolicy>();
  for (const each of all) {
    const { token, endorses } = each;
    if (token.kind === 'username' && (endorses || token.derivesKeys))
      unsupported.push('a key that is derived from the password of sp:UsernameToken');
    const earlier = byKind.get(token.kind);
    byKind.set(token.kind, earlier ? merged(earlier, each) : each);
  }
  return [...byKind.values()];
}
