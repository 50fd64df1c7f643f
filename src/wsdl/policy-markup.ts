// The pieces that a published policy is made of.
import { type Markup, markup } from '../xml/markup.js';
import { ADDRESSING_2004_NAMESPACE } from '../xml/names.js';
import { ADDRESSING_METADATA } from './vocabularies.js';

const SECURITY_POLICY = 'http://docs.oasis-open.org/ws-sx/ws-securitypolicy/200702';

export const POLICY_PREFIXES = {
  wsp: 'http://www.w3.org/ns/ws-policy',
  sp: SECURITY_POLICY,
  cxf: 'http://cxf.apache.org/custom/security-policy',
  wsam: ADDRESSING_METADATA,
  wsap: `${ADDRESSING_2004_NAMESPACE}/policy`,
  wsoma: 'http://schemas.xmlsoap.org/ws/2004/09/policy/optimizedmimeserialization',
  http: 'http://schemas.microsoft.com/ws/06/2004/policy/http',
};

/** False for one that is left out. */
export type Assertion = Markup | false;

export const present = (assertions: readonly Assertion[]): Markup[] =>
  assertions.filter((assertion) => assertion !== false);

export const nesting = (tag: string, assertions: readonly Assertion[], attributes: Markup['attributes'] = {}): Markup =>
  markup(tag, attributes, [markup('wsp:Policy', {}, present(assertions))]);

export const included = (when: string): Markup['attributes'] => ({
  'sp:IncludeToken': `${SECURITY_POLICY}/IncludeToken/${when}`,
});
