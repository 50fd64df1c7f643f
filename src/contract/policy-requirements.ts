// Sums a policy up as the kinds of thing that a caller needs. `security/policy` reads the details.
import { cached } from '../support/objects.js';
import { allOf, type Policy, type Requirement } from './policy.js';
import { type Assertion, isSecurityAssertion, type PolicyExpression } from './policy-expression.js';

const NOTHING = allOf([]);

const IN_ANY_NAMESPACE = new Map<string, Requirement>([
  ['OptimizedMimeSerialization', 'mtom'],
  ['MTOM', 'mtom'],
  ['BasicAuthentication', 'basic'],
  ['HttpBasicAuthentication', 'basic'],
  ['DigestAuthentication', 'httpDigest'],
  ['HttpDigestAuthentication', 'httpDigest'],
  ['NtlmAuthentication', 'ntlm'],
  ['NegotiateAuthentication', 'negotiate'],
]);

const IN_SECURITY_POLICY = new Map<string, Requirement>([
  ['HttpsToken', 'tls'],
  ['RequireClientCertificate', 'clientCertificate'],
  ['UsernameToken', 'usernameToken'],
  ['HashPassword', 'passwordDigest'],
  ['IncludeTimestamp', 'timestamp'],
  ['SymmetricBinding', 'symmetricBinding'],
  ['SecureConversationToken', 'secureConversation'],
  ['SamlToken', 'issuedToken'],
  ['IssuedToken', 'issuedToken'],
]);

const UNSUPPORTED_TOKEN = /^(?:Kerberos|SpnegoContext|SslContext|SecurityContext|Rel)Token$/;
const KEY_TOKEN = /^(?:X509|KeyValue|Rsa)Token$/;
/** The key tokens inside these are the caller's own. */
const HOLDS_OWN_KEYS = /^Initiator(?:Signature)?Token$|SupportingTokens$/;

/** The transport binding protects parts only where there is TLS, even if it names no `HttpsToken`. */
const byBinding = (inMessage: Policy): Policy => ({ kind: 'byBinding', inMessage, overTls: 'tls' });

function combine(kind: 'all' | 'any', parts: readonly Policy[]): Policy {
  const asking = parts.filter((part) => part !== NOTHING);
  return asking.length === 0 || (kind === 'any' && asking.length < parts.length) ? NOTHING : { kind, parts: asking };
}

class Summary {
  private readonly known = new Map<PolicyExpression, Policy>();

  /** @param ofTokens The summary for what is inside a list of the caller's tokens. That one has none itself. */
  constructor(private readonly ofTokens?: Summary) {}

  of(node: PolicyExpression): Policy {
    return cached(this.known, node, () => {
      if (node.kind === 'assertion') return node.isWaived ? NOTHING : this.ofAssertion(node);
      return combine(
        node.kind,
        node.parts.map((part) => this.of(part)),
      );
    });
  }

  private ofAssertion({ element, nested }: Assertion): Policy {
    const { name, namespace } = element;
    if (/^(?:Using)?Addressing$/.test(name)) return 'addressing';
    const general = IN_ANY_NAMESPACE.get(name);
    if (general || !isSecurityAssertion(element)) return general ?? NOTHING;
    const { ofTokens } = this;
    if (UNSUPPORTED_TOKEN.test(name)) return `unsupported ${name}`;
    if (KEY_TOKEN.test(name)) return ofTokens ? NOTHING : 'signature';
    // Among tokens, these say what the tokens protect, and so ask for nothing where every token is optional.
    if (name === 'SignedParts') return ofTokens ? byBinding('signature') : NOTHING;
    if (name === 'EncryptedParts')
      return ofTokens && (element.children.length === 0 || element.child(namespace, 'Body'))
        ? byBinding('encryption')
        : NOTHING;
    if (name === 'BootstrapPolicy') return new Summary(new Summary()).of(nested);

    const inner = (HOLDS_OWN_KEYS.test(name) ? (ofTokens ?? this) : this).of(nested);
    const own: (Policy | false | undefined)[] = [
      name === 'TransportBinding' && { kind: 'transportBinding' },
      /^(?:As|S)ymmetricBinding$/.test(name) && { kind: 'messageBinding' },
      IN_SECURITY_POLICY.get(name),
      name === 'HttpsToken' &&
        /^\s*(?:true|1)\s*$/.test(element.attribute('RequireClientCertificate') ?? '') &&
        'clientCertificate',
      /EncryptedSupportingTokens$/.test(name) && inner !== NOTHING && byBinding('encryption'),
      inner,
    ];
    return combine(
      'all',
      own.map((part) => part || NOTHING),
    );
  }
}

/** Undefined where it asks for nothing. An assertion that is not known here is taken as met. */
export function requirementsOf(...expressions: readonly PolicyExpression[]): Policy | undefined {
  const policy = new Summary(new Summary()).of({ kind: 'all', parts: expressions });
  return policy === NOTHING ? undefined : policy;
}
