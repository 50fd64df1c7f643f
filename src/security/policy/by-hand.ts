// Where measures that the user has chosen fall short of a policy's details.
import type { OutgoingMessage } from '../../envelope/message.js';
import type { Lack } from '../../envelope/policy-unmet.js';
import type { Call } from '../../envelope/protection.js';
import { quote } from '../../support/wording.js';
import type { KeyReference } from '../key-reference.js';
import { coversHeader, headerNamesOf, type MessageParts } from '../message-parts.js';
import { partsOf, providedBy } from '../seal.js';
import type { Encryptor, Settings } from '../settings.js';
import { lackingInGeneral } from './alternatives.js';
import { lackingForCertificate, lackingForToken } from './lacks.js';
import { encrypts, type SecurityPolicy, type SigningRole, signedBy, signingRoles } from './security-policy.js';
import type { Suite } from './suite.js';
import { certificateUse, referencesAmong, type TokenPolicy } from './token-policy.js';

type Maybe = Lack | false | undefined;

const onlyByPolicy = (what: string): Lack => ({ what, fix: 'fromPolicy', kind: 'measure' });

/** @param options The options of the measure that differ, with the suite's values. */
function inSuite({ name }: Suite, measure: string, options: Readonly<Record<string, string | false>>): Maybe {
  const wanted = Object.entries(options).flatMap(([option, value]) => (value ? [`${option}: '${value}'`] : []));
  return (
    name !== undefined &&
    wanted.length > 0 && {
      what: `the sp:AlgorithmSuite ${name}`,
      fix: `${measure} with ${wanted.join(', ')}, or fromPolicy`,
    }
  );
}

function referenceLack(token: TokenPolicy, policy: SecurityPolicy, given: KeyReference, measure: string): Maybe {
  const required = referencesAmong(token.flags);
  const fits = token.isIncluded
    ? given === 'token'
    : required.length > 0
      ? required.includes(given)
      : given !== 'token';
  const wanted = token.isIncluded ? 'token' : certificateUse(token, policy).keyReference;
  const what = token.isIncluded
    ? 'a message that holds its sp:X509Token'
    : 'another kind of reference to its sp:X509Token';
  return !fits && { what, fix: `${measure} with keyReference: '${wanted}'` };
}

function unsigned(
  wanted: MessageParts,
  given: MessageParts,
  { headers }: OutgoingMessage,
  policy: SecurityPolicy,
): string[] {
  return [
    ...(wanted.body && !given.body ? ['Body'] : []),
    ...(policy.timestamp && !given.security.includes('Timestamp') ? ['Timestamp'] : []),
    ...headerNamesOf(headers)
      .filter((header) => coversHeader(wanted, header) && !coversHeader(given, header))
      .map(({ name }) => name),
  ];
}

function signingLacks(
  role: SigningRole,
  policy: SecurityPolicy,
  settings: Settings,
  message: OutgoingMessage,
): Maybe[] {
  const { token } = role;
  const { x509Signature: signer, issuedToken: carrier } = settings;
  if (token.kind === 'keyValue') return [onlyByPolicy(`sp:${token.element?.name}`)];
  const measure = token.kind === 'issued' ? 'issuedToken' : 'x509Signature';
  const { key, algorithm, digest } =
    token.kind === 'issued' ? { ...carrier, key: carrier?.issued.key } : (signer ?? {});
  if (token.kind === 'issued' && carrier && !key)
    return [{ what: 'a signature with the key of its token', fix: 'issuedToken with key' }];
  if (!key || !algorithm) return [];
  const { suite } = policy;
  const family = key.type === 'secret' ? 'hmac' : 'rsa';
  const wanted = `${family}-${suite.signatureHash}`;
  const fits = algorithm === wanted || (algorithm === `${family}-sha1` && suite.signatureHash === suite.digest);
  const chosen = token.kind === 'issued' ? carrier?.sign && carrier : signer && !signer.isOpen.parts && signer;
  const missed = chosen ? unsigned(signedBy(role, policy, key), partsOf(chosen), message, policy) : [];
  return [
    !suite.isKnown && { what: `the sp:AlgorithmSuite ${suite.name}`, fix: undefined },
    inSuite(suite, measure, { algorithm: !fits && wanted, digest: digest !== suite.digest && suite.digest }),
    key.type === 'secret' && token.derivesKeys && onlyByPolicy('sp:RequireDerivedKeys'),
    token.kind === 'issued' && !token.isIncluded && onlyByPolicy('a token that is only referred to'),
    missed.length > 0 && {
      what: `a signature over its sp:SignedParts, with ${missed.map(quote).join(', ')}`,
      fix: `${measure} with these in sign`,
    },
    ...(signer && token.kind === 'certificate'
      ? signer.isOpen.keyReference
        ? lackingForCertificate(signer.certificate, token, policy)
        : [referenceLack(token, policy, signer.keyReference, measure)]
      : []),
  ];
}

function encryptingLacks(policy: SecurityPolicy, encryptor: Encryptor | undefined): Maybe[] {
  if (!encryptor)
    return [
      {
        what: policy.arrangement.encryptSignature ? 'sp:EncryptSignature' : 'encryption',
        fix: 'x509Encryption',
        kind: 'measure',
      },
    ];
  const { cipher, keyTransport, isKnown, name } = policy.suite;
  const { encryption: token } = policy.recipient;
  const { certificate, isOpen, keyReference } = encryptor;
  return [
    !isKnown && { what: `the sp:AlgorithmSuite ${name}`, fix: undefined },
    inSuite(policy.suite, 'x509Encryption', {
      algorithm: encryptor.algorithm !== cipher && cipher,
      keyTransport: encryptor.keyTransport !== keyTransport && keyTransport,
    }),
    token?.derivesKeys && onlyByPolicy('sp:RequireDerivedKeys'),
    ...(token && certificate
      ? isOpen.keyReference
        ? lackingForCertificate(certificate, token, policy)
        : [referenceLack(token, policy, keyReference, 'x509Encryption')]
      : []),
  ];
}

function tokenLacks(
  { supporting, binding }: SecurityPolicy,
  { usernameToken, issuedToken, x509Signature }: Settings,
): Maybe[] {
  return supporting.flatMap(({ token, endorses, isEncrypted }): Maybe[] => {
    const { kind, flags, element } = token;
    if (kind === 'issued') return issuedToken ? lackingForToken(issuedToken.issued, token) : [];
    if (kind === 'certificate') {
      const isSent = x509Signature?.keyReference === 'token' && (binding === 'transport' || !isEncrypted);
      return [
        !endorses && token.isIncluded && x509Signature && !isSent && onlyByPolicy('sp:X509Token as a supporting token'),
      ];
    }
    if (kind !== 'username') return [!endorses && kind === 'keyValue' && onlyByPolicy(`sp:${element?.name}`)];
    return [
      flags.includes('NoPassword') && onlyByPolicy('sp:NoPassword'),
      usernameToken?.nonce === false &&
        flags.some((flag) => /^(?:Nonce|Created)$/.test(flag)) && {
          what: 'sp:Nonce or sp:Created',
          fix: 'usernameToken without nonce: false',
        },
    ];
  });
}

export function lackingByHand(
  policy: SecurityPolicy,
  settings: Settings,
  message: OutgoingMessage,
  call: Call,
): Lack[] {
  const provided = providedBy(settings);
  const general = lackingInGeneral(policy, message, call, (requirement) => provided.includes(requirement));
  if (general.length > 0 || policy.isCastiles) return general;
  const roles = signingRoles(policy);
  // Measures make the certificate's signature, and can endorse it only with an issued token.
  const isPossible =
    roles.length < 2 ||
    (roles.length === 2 &&
      !roles[0]?.endorsing &&
      roles.map(({ token }) => token.kind).join() === 'certificate,issued');
  const lacks: Maybe[] = [
    !isPossible && onlyByPolicy('sp:EndorsingSupportingTokens beside another signature'),
    ...roles.flatMap((role) => signingLacks(role, policy, settings, message)),
    ...(encrypts(policy) ? encryptingLacks(policy, settings.x509Encryption) : []),
    ...tokenLacks(policy, settings),
  ];
  return lacks.filter((lack) => typeof lack === 'object');
}
