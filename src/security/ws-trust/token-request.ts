// WS-Trust's request for a token, and its response.
import { createSecretKey, type KeyObject, randomBytes, type X509Certificate } from 'node:crypto';
import { contentText } from '../../data/write/output.js';
import { captureElement } from '../../xml/fragment.js';
import { ADDRESSING_NAMESPACE } from '../../xml/names.js';
import type { XmlReader } from '../../xml/reader.js';
import { pSha1 } from '../derive.js';
import { unwrapKey } from '../key-transport.js';
import { DS, TRUST_VERSIONS, type TrustVersion, WSU, XENC } from '../names.js';
import { SecurityElement } from '../security-element.js';
import { keyValueOf } from '../tokens/certificate.js';
import { type Issued, readIssued, timeAt } from '../tokens/issued.js';

export type KeyType = 'bearer' | 'symmetric' | 'public';

export interface TokenRequest {
  /** A secure conversation's context, or any other token. */
  readonly purpose: 'context' | 'token';
  readonly appliesTo?: string | undefined;
  readonly tokenType?: string | undefined;
  readonly keyType: KeyType;
  /** Of a symmetric key, in bits. */
  readonly keySize: number;
  /** Further children of the request, as XML in either version's namespace. */
  readonly elements?: readonly string[] | undefined;
  /** Our own key: what a token with a public key names, and what a secret one may be encrypted for. */
  readonly key?: KeyObject | undefined;
  readonly certificate?: X509Certificate | undefined;
}

const APPLIES_TO = 'http://schemas.xmlsoap.org/ws/2004/09/policy';
/** The draft of 2005 has no name for a bearer token, and this is Microsoft's. */
const NO_PROOF_KEY = 'http://schemas.xmlsoap.org/ws/2005/05/identity/NoProofKey';
const LONGEST_KEY = 512;

function keyTypeUri(keyType: KeyType, version: TrustVersion): string {
  const { trust } = TRUST_VERSIONS[version];
  if (keyType === 'bearer') return version === '1.3' ? `${trust}/Bearer` : NO_PROOF_KEY;
  return `${trust}/${keyType === 'public' ? 'PublicKey' : 'SymmetricKey'}`;
}

export function keyTypeAt(uri: string | undefined): KeyType | undefined {
  if (uri === undefined) return undefined;
  return uri.endsWith('PublicKey') ? 'public' : uri.endsWith('SymmetricKey') ? 'symmetric' : 'bearer';
}

const descend = (element: SecurityElement | undefined, ...names: string[]): SecurityElement | undefined =>
  names.reduce((parent, name) => parent?.children.find((child) => child.name === name), element);

/** One request and its response, which share the entropy that the key is computed from. */
export class TokenExchange {
  readonly action: string;
  private readonly entropy: Buffer;

  constructor(
    private readonly request: TokenRequest,
    private readonly version: TrustVersion,
  ) {
    this.action = `${TRUST_VERSIONS[version].trust}/RST/${request.purpose === 'context' ? 'SCT' : 'Issue'}`;
    this.entropy = randomBytes(request.keySize / 8);
  }

  write(): string {
    const { request, version } = this;
    const { trust, conversation } = TRUST_VERSIONS[version];
    const { purpose, appliesTo, keyType, keySize, elements = [], key, certificate } = request;
    const field = (name: string, text: string | undefined): string =>
      text === undefined ? '' : `<wst:${name}>${contentText(text)}</wst:${name}>`;
    const publicKey = certificate
      ? `<ds:X509Data><ds:X509Certificate>${certificate.raw.toString('base64')}</ds:X509Certificate></ds:X509Data>`
      : key && keyType === 'public' && keyValueOf(key);
    const content = [
      field('TokenType', purpose === 'context' ? `${conversation}/sct` : request.tokenType),
      field('RequestType', `${trust}/Issue`),
      appliesTo !== undefined &&
        `<wsp:AppliesTo xmlns:wsp="${APPLIES_TO}"><wsa:EndpointReference xmlns:wsa="${ADDRESSING_NAMESPACE}">` +
          `<wsa:Address>${contentText(appliesTo)}</wsa:Address></wsa:EndpointReference></wsp:AppliesTo>`,
      purpose === 'token' && field('KeyType', keyTypeUri(keyType, version)),
      keyType === 'symmetric' &&
        `<wst:Entropy><wst:BinarySecret Type="${trust}/Nonce">${this.entropy.toString('base64')}</wst:BinarySecret></wst:Entropy>` +
          field('KeySize', String(keySize)) +
          field('ComputedKeyAlgorithm', `${trust}/CK/PSHA1`),
      keyType === 'public' && `<wst:UseKey><ds:KeyInfo xmlns:ds="${DS}">${publicKey}</ds:KeyInfo></wst:UseKey>`,
      ...elements.map((xml) =>
        Object.values(TRUST_VERSIONS).reduce((text, other) => text.replaceAll(other.trust, trust), xml),
      ),
    ];
    return `<wst:RequestSecurityToken xmlns:wst="${trust}">${content.filter(Boolean).join('')}</wst:RequestSecurityToken>`;
  }

  /**
   * @param reader On the Body's child.
   * @param flaw Makes the error for a response that cannot be used.
   */
  read(reader: XmlReader, flaw: (problem: string) => Error): Issued {
    const root = new SecurityElement(reader, Infinity, { left: Infinity, end: Infinity });
    const response = descend(root, 'RequestSecurityTokenResponse') ?? root;
    const xmlIn = (name: string): string | undefined => {
      const [child] = descend(response, name)?.children ?? [];
      return child && captureElement(reader.reopen(child.bookmark));
    };
    const token = xmlIn('RequestedSecurityToken');
    if (token === undefined)
      throw flaw(
        descend(response, 'BinaryExchange')
          ? 'a further step of a negotiation, which is not supported'
          : 'no RequestedSecurityToken',
      );
    const [created, expires] = ['Created', 'Expires'].map((name) =>
      timeAt(descend(response, 'Lifetime')?.all(WSU, name)[0]?.text),
    );
    return readIssued(token, this.keyIn(response, flaw), {
      reference: xmlIn('RequestedAttachedReference'),
      unattachedReference: xmlIn('RequestedUnattachedReference'),
      // The length of its life holds even where the two clocks differ.
      expires: created && expires ? new Date(Date.now() + expires.getTime() - created.getTime()) : expires,
    });
  }

  private keyIn(response: SecurityElement, flaw: (problem: string) => Error): KeyObject | undefined {
    const { keyType, keySize, key } = this.request;
    const secretIn = (holder: SecurityElement | undefined): Buffer | undefined => {
      const wrapped = holder?.all(XENC, 'EncryptedKey')[0];
      if (wrapped && !key) throw flaw('a key that is encrypted for the caller, who has given no private key');
      return wrapped && key ? unwrapKey(wrapped, { key, allow: [] }) : descend(holder, 'BinarySecret')?.bytes;
    };
    const proof = descend(response, 'RequestedProofToken');
    if (!proof) return keyType === 'symmetric' ? createSecretKey(this.entropy) : keyType === 'public' ? key : undefined;
    const computed = descend(proof, 'ComputedKey')?.text.trim();
    const secret = secretIn(computed === undefined ? proof : descend(response, 'Entropy'));
    const length = Number(descend(response, 'KeySize')?.text ?? keySize) / 8;
    if (!secret?.length) throw flaw('a RequestedProofToken that gives no key');
    if (computed === undefined) return createSecretKey(secret);
    if (!computed.endsWith('/CK/PSHA1') || !Number.isInteger(length) || length < 16 || length > LONGEST_KEY)
      throw flaw('a computed key whose algorithm or size is not supported');
    return createSecretKey(pSha1(this.entropy, secret, length));
  }
}
