import type { Requirement } from '../contract/policy.js';
import type { SecurityStatement } from '../contract/security-statement.js';
import { OWN_TEXT_LIMITS } from '../support/limits.js';
import { applyEdits, type TextEdit } from '../xml/edit.js';
import { type Markup, type MarkupChild, markup, renderMarkup } from '../xml/markup.js';
import { ADDRESSING_NAMESPACE, WSDL_NAMESPACE } from '../xml/names.js';
import { SourceDocument, type XmlElement } from '../xml/tree.js';
import { wsdlChildren } from './definitions.js';
import { ADDRESSING_METADATA } from './vocabularies.js';

const SECURITY_POLICY = 'http://docs.oasis-open.org/ws-sx/ws-securitypolicy/200702';
const PREFIXES = {
  wsp: 'http://www.w3.org/ns/ws-policy',
  sp: SECURITY_POLICY,
  wsam: ADDRESSING_METADATA,
  wsoma: 'http://schemas.xmlsoap.org/ws/2004/09/policy/optimizedmimeserialization',
  http: 'http://schemas.microsoft.com/ws/06/2004/policy/http',
};

type Assertion = Markup | false;

const present = (assertions: readonly Assertion[]): Markup[] => assertions.filter((assertion) => assertion !== false);
const nesting = (tag: string, assertions: readonly Assertion[], attributes = {}): Markup =>
  markup(tag, attributes, [markup('wsp:Policy', {}, present(assertions))]);
const included = (when: string): Record<string, string> => ({
  'sp:IncludeToken': `${SECURITY_POLICY}/IncludeToken/${when}`,
});
const certificate = (role: string, when: string): Markup =>
  nesting(role, [nesting('sp:X509Token', [markup('sp:WssX509V3Token10')], included(when))]);

function asymmetricBinding({ requests, replies }: SecurityStatement): Assertion {
  // A service requires a timestamp only as part of a signature.
  const [signed, encrypted] = [
    requests.includes('signature') || requests.includes('timestamp'),
    requests.includes('encryption'),
  ];
  const [signsReplies, encryptsReplies] = [replies.includes('signature'), replies.includes('encryption')];
  // Signed and encrypted parts mean nothing without a binding, also where only replies have them.
  if (!signed && !encrypted && !signsReplies && !encryptsReplies) return false;
  return nesting('sp:AsymmetricBinding', [
    signed && certificate('sp:InitiatorToken', 'AlwaysToRecipient'),
    !signed && encryptsReplies && certificate('sp:InitiatorEncryptionToken', 'Never'),
    (encrypted || signsReplies || (signed && encryptsReplies)) &&
      certificate(signed || encrypted ? 'sp:RecipientToken' : 'sp:RecipientSignatureToken', 'Never'),
    nesting('sp:AlgorithmSuite', [markup('sp:Basic256Sha256')]),
    nesting('sp:Layout', [markup('sp:Lax')]),
    requests.includes('timestamp') && markup('sp:IncludeTimestamp'),
    signed && markup('sp:OnlySignEntireHeadersAndBody'),
  ]);
}

function bindingAssertions(statement: SecurityStatement): Assertion[] {
  const has = (requirement: Requirement): boolean => statement.requests.includes(requirement);
  const token = nesting(
    'sp:UsernameToken',
    [has('passwordDigest') && markup('sp:HashPassword'), markup('sp:WssUsernameToken10')],
    included('AlwaysToRecipient'),
  );
  return [
    has('addressing') && nesting('wsam:Addressing', [markup('wsam:AnonymousResponses')]),
    has('mtom') && markup('wsoma:OptimizedMimeSerialization'),
    has('basic') && markup('http:BasicAuthentication'),
    asymmetricBinding(statement),
    (has('usernameToken') || has('passwordDigest')) && nesting('sp:SupportingTokens', [token]),
  ];
}

function messageAssertions(requirements: readonly Requirement[]): Assertion[] {
  const body = markup('sp:Body');
  return [
    requirements.includes('signature') &&
      markup('sp:SignedParts', {}, [body, markup('sp:Header', { Namespace: ADDRESSING_NAMESPACE })]),
    requirements.includes('encryption') && markup('sp:EncryptedParts', {}, [body]),
  ];
}

function tagsIn(child: MarkupChild): string[] {
  return child && 'tag' in child
    ? [child.tag, ...(typeof child.content === 'string' ? [] : child.content.flatMap(tagsIn))]
    : [];
}

/** Puts a policy first into an element, or after its documentation. */
function attach(subject: XmlElement | undefined, assertions: readonly Assertion[]): TextEdit[] {
  const content = present(assertions);
  const first = subject?.children.find((child) => !child.is(WSDL_NAMESPACE, 'documentation'));
  if (!first || content.length === 0) return [];
  const tags = ['wsp:Policy', ...content.flatMap(tagsIn)];
  const used = Object.entries(PREFIXES).filter(([prefix]) => tags.some((tag) => tag.startsWith(`${prefix}:`)));
  const declarations = Object.fromEntries(used.map(([prefix, namespace]) => [`xmlns:${prefix}`, namespace]));
  const { text } = first.document;
  const indent = /^[ \t]{0,80}/.exec(text.slice(text.lastIndexOf('\n', first.start) + 1, first.start))?.[0] ?? '';
  const policy = renderMarkup(markup('wsp:Policy', declarations, content), indent).trimStart();
  return [{ start: first.start, end: first.start, text: `${policy}\n${indent}` }];
}

/** A WSDL's text, with WS-Policy on some of its bindings, by their names. */
export function withPolicy(wsdl: string, statements: ReadonlyMap<string, SecurityStatement>): string {
  const document = new SourceDocument('the published WSDL', wsdl, undefined, OWN_TEXT_LIMITS);
  const edits = wsdlChildren(document.root, 'binding').flatMap((binding) => {
    const statement = statements.get(binding.attribute('name')?.trim() ?? '');
    if (!statement) return [];
    return [
      ...attach(binding, bindingAssertions(statement)),
      ...wsdlChildren(binding, 'operation').flatMap((operation) => [
        ...attach(operation.child(WSDL_NAMESPACE, 'input'), messageAssertions(statement.requests)),
        ...attach(operation.child(WSDL_NAMESPACE, 'output'), messageAssertions(statement.replies)),
      ]),
    ];
  });
  return applyEdits(document.text, edits);
}
