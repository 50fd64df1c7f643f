import type { ChosenAssertion } from '../../contract/policy-expression.js';
import { CIPHERS, type CipherName, DIGESTS, type DigestName, type KeyTransportName } from '../algorithms.js';

/** What an `sp:AlgorithmSuite` stands for. */
export interface Suite {
  /** Undefined where the policy names none. */
  readonly name: string | undefined;
  readonly isKnown: boolean;
  readonly digest: DigestName;
  /** The hash in signatures. The standard has SHA-1 for every suite, where WCF takes that of the digests. */
  readonly signatureHash: DigestName;
  readonly cipher: CipherName;
  readonly keyTransport: KeyTransportName;
  /** In bytes. */
  readonly derivedSigningKeyLength: number;
}

const UNSTATED: Suite = {
  name: undefined,
  isKnown: true,
  digest: 'sha256',
  signatureHash: 'sha256',
  cipher: 'aes256-gcm',
  keyTransport: 'rsa-oaep',
  derivedSigningKeyLength: 24,
};

/** The standard's names, and those that vendors have built in the same way. */
const SUITE_NAME = /^(?:Basic(128|192|256)|TripleDes)(?:GCM|(?:Rsa)?Sha(?:256|384|512)|Exn256|MgfSha256|Rsa15)*$/;
/** These stand beside a suite's name. */
const OPTION = /^(?:InclusiveC14N|SOAPNormalization10|STRTransform10|XPath10|XPathFilter20|AbsXPath)/;

const isDigest = (name: string | undefined): name is DigestName => name !== undefined && Object.hasOwn(DIGESTS, name);

export function readSuite(assertion: ChosenAssertion | undefined): Suite {
  // A vendor's suite may be in the vendor's namespace.
  const name = assertion?.nested.parts.map(({ element }) => element.name).find((each) => !OPTION.test(each));
  const match = SUITE_NAME.exec(name ?? '');
  if (name === undefined || !match) return { ...UNSTATED, name, isKnown: name === undefined };
  const bits = match[1] as '128' | '192' | '256' | undefined;
  const cipher: CipherName = bits ? `aes${bits}-${name.includes('GCM') ? 'gcm' : 'cbc'}` : 'tripledes-cbc';
  const hash = `sha${/(?<!Mgf)Sha(\d+)|Exn(256)/.exec(name)?.slice(1).join('') ?? 1}`;
  const digest = isDigest(hash) ? hash : 'sha1';
  // Metro's way to state what no suite can.
  const stated = /^(SHA\d+)withRSA$/i
    .exec(assertion?.element.attribute('signatureAlgorithm')?.trim() ?? '')?.[1]
    ?.toLowerCase();
  return {
    name,
    isKnown: true,
    digest,
    signatureHash: isDigest(stated) ? stated : digest,
    cipher,
    keyTransport: name.includes('Rsa15') ? 'rsa-1_5' : name.includes('MgfSha256') ? 'rsa-oaep-sha256' : 'rsa-oaep',
    derivedSigningKeyLength: Math.min(CIPHERS[cipher].keyBytes, 24),
  };
}
