// Where the policy in a hand-written WSDL says something else than a service's measures do.
import type { Message, Operation, Port } from '../contract/model.js';
import { alternativesOf, NO_ASSERTIONS, type PolicyExpression } from '../contract/policy-expression.js';
import { ADDRESSING } from '../envelope/addressing.js';
import { unlessBroken } from '../schema/schema-set.js';
import type { XmlName } from '../xml/names.js';
import { CERTIFICATE_TOKEN, coversHeader, hasParts, partsNamed } from './message-parts.js';
import { signsReply } from './policy/expected-reply.js';
import { readSecurityPolicy, type SecurityPolicy, signingRole, signingRoles } from './policy/security-policy.js';
import { referencesAmong } from './policy/token-policy.js';
import { partsOf, providedBy } from './seal.js';
import type { Settings } from './settings.js';
import { refusedAmong, sentBeside } from './stated-protection.js';

type Conflict = string | false | undefined;

/** The headers that the contract gives a message. `Action` stands for those of WS-Addressing. */
function headersOf({ addressing, addressingVersion = '1.0' }: Port, message: Message): XmlName[] {
  const declared = message.headers.map(({ element }) => element);
  return addressing ? [...declared, { namespace: ADDRESSING[addressingVersion].namespace, name: 'Action' }] : declared;
}

function unsignedInRequest(policy: SecurityPolicy, settings: Settings, headers: readonly XmlName[]): Conflict[] {
  const { requireSignature: check, requireUsernameToken } = settings;
  if (!check) return [];
  const role = signingRole(policy, 'certificate');
  if (!role) return ['asks for no signature'];
  const stated = role.endorsing?.signed ?? policy.signed;
  const wanted = partsNamed(check.signed ?? ['Body']);
  const mustSign = check.unsignedHeaders === 'accept' ? [] : headers.filter((header) => !coversHeader(stated, header));
  const named = wanted.headers.filter(
    ({ namespace, name }) =>
      !stated.headers.some(
        (other) => (other.name ?? name) === name && (other.namespace ?? namespace) === (namespace ?? other.namespace),
      ),
  );
  const token = policy.supporting.find((each) => each.token.kind === 'username');
  const unsigned = [
    wanted.body && !stated.body && 'the Body',
    ...[...mustSign, ...named].map(({ name }) => `the header ${name}`),
    wanted.security.includes(CERTIFICATE_TOKEN) && !policy.arrangement.protectTokens && 'the certificate',
    wanted.security.includes('UsernameToken') &&
      requireUsernameToken &&
      token &&
      !token.isSigned &&
      'the UsernameToken',
  ];
  return [
    check.timestamp && !policy.timestamp && 'asks for no Timestamp',
    ...unsigned.map((part) => part && `leaves ${part} of requests unsigned`),
    signingRoles(policy).length > 1 && 'asks for more than one signature',
  ];
}

function inRequest(policy: SecurityPolicy, settings: Settings, headers: readonly XmlName[]): Conflict[] {
  const { requireEncryption, requireUsernameToken } = settings;
  const token = policy.supporting.find((each) => each.token.kind === 'username')?.token;
  const plain =
    requireUsernameToken?.digest &&
    token &&
    !token.flags.includes('HashPassword') &&
    'asks for a password in the clear';
  const hashed =
    requireUsernameToken?.verify &&
    token?.flags.includes('HashPassword') &&
    'asks for a password digest, which the option verify cannot check';
  // Without a binding of the WSDL's own, ours is published.
  if (!policy.binding) return [plain, hashed];
  return [
    plain,
    hashed,
    ...unsignedInRequest(policy, settings, headers),
    requireEncryption && !policy.encrypted.body && 'leaves the Body of requests unencrypted',
    ...refusedAmong(policy.suite, settings).map((name) => `has requests use ${name}, which is not allowed`),
  ];
}

function signedInReply(policy: SecurityPolicy, settings: Settings, headers: readonly XmlName[]): Conflict[] {
  const { x509Signature: signer } = settings;
  if (!signsReply(policy)) return [];
  if (!signer) return ['promises signed replies'];
  const sent = partsOf(signer);
  const token = policy.recipient.signature;
  const inclusion = token?.element?.attributes.find(({ name }) => name === 'IncludeToken')?.value.trim() ?? 'Always';
  const isHeld = signer.keyReference === 'token' || signer.keyReference === 'certificate';
  const references = referencesAmong(token?.flags ?? []);
  const isNamedRightly = /Always(?:ToInitiator)?$/.test(inclusion)
    ? isHeld
    : !isHeld && (references.length === 0 || references.includes(signer.keyReference));
  const protectsToken = sent.security.includes(CERTIFICATE_TOKEN) || signer.protectsToken;
  return [
    policy.signed.body && !sent.body && 'promises replies with a signed Body',
    ...headers.map(
      (header) =>
        coversHeader(policy.signed, header) &&
        !coversHeader(sent, header) &&
        `promises replies with a signed header ${header.name}`,
    ),
    policy.timestamp &&
      !(providedBy(settings).includes('timestamp') && sent.security.includes('Timestamp')) &&
      'promises replies with a signed Timestamp',
    token &&
      !isNamedRightly &&
      `names the service's certificate in another way than keyReference: '${signer.keyReference}'`,
    policy.arrangement.protectTokens && !protectsToken && 'promises replies with a signed certificate',
    policy.arrangement.encryptSignature && 'promises replies with an encrypted signature',
    policy.arrangement.encryptBeforeSigning &&
      hasParts(policy.encrypted) &&
      'promises replies that are encrypted before they are signed',
  ];
}

function inReply(policy: SecurityPolicy, settings: Settings, headers: readonly XmlName[]): Conflict[] {
  if (!policy.binding) return [];
  const { x509Encryption } = settings;
  const stated = { ...settings, ...(!signsReply(policy) && { x509Signature: undefined }) } as Settings;
  // The standard has RSA-SHA1 in every suite, whatever its digest.
  const others = sentBeside(policy.suite, stated).filter(
    (name) => name !== 'rsa-sha1' || policy.suite.signatureHash !== policy.suite.digest,
  );
  return [
    ...signedInReply(policy, settings, headers),
    policy.encrypted.body && !x509Encryption && 'promises encrypted replies',
    !policy.encrypted.body && x509Encryption && 'does not say that replies are encrypted',
    ...headers.map(
      (header) => coversHeader(policy.encrypted, header) && `promises replies with an encrypted header ${header.name}`,
    ),
    policy.confirmsSignatures && 'promises signature confirmation',
    ...(policy.suite.name === undefined
      ? []
      : others.map((name) => `has the suite ${policy.suite.name}, where replies use ${name}`)),
  ];
}

function conflictsOf(port: Port, operation: Operation, settings: Settings): string[] {
  const judge = (direction: 'input' | 'output', find: typeof inRequest): string[] => {
    const message = unlessBroken(() => operation[direction]);
    if (!message) return [];
    const own = operation.assertions;
    const parts: PolicyExpression[] = [port.assertions, own?.shared, own?.[direction]].map(
      (part) => part ?? NO_ASSERTIONS,
    );
    const found = alternativesOf({ kind: 'all', parts }).map((alternative) =>
      find(readSecurityPolicy(alternative), settings, headersOf(port, message)).filter(
        (conflict) => typeof conflict === 'string',
      ),
    );
    return found.sort((a, b) => a.length - b.length)[0] ?? [];
  };
  return [...judge('input', inRequest), ...judge('output', inReply)];
}

/** Each conflict as a phrase whose subject is the policy. Of several alternatives, the nearest one counts. */
export function policyConflicts(port: Port, settings: Settings): string[] {
  return [...new Set(port.operations.flatMap((operation) => conflictsOf(port, operation, settings)))];
}
