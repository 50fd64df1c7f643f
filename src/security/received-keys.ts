// The secret keys that a received message names.
import { untrusted } from '../envelope/protection.js';
import { cached } from '../support/objects.js';
import { DEFAULT_LABEL, pSha1 } from './derive.js';
import { tokenAt } from './key-reference.js';
import { unwrapKey } from './key-transport.js';
import { DS, isConversationNamespace, XENC } from './names.js';
import type { SecurityElement } from './security-element.js';
import type { Decryptor } from './settings.js';

const MOST_KEYS = 4;
/** A shorter key could be guessed. */
const SHORTEST_DERIVED = 16;
const LONGEST_DERIVATION = 1024;

const isDerived = (token: SecurityElement | undefined): token is SecurityElement =>
  token?.name === 'DerivedKeyToken' && isConversationNamespace(token.namespace);

function derive(token: SecurityElement, secret: Buffer): Buffer {
  const field = (name: string): SecurityElement | undefined => token.optional(token.namespace, name);
  const numberIn = (name: string, otherwise: number): number => Number(field(name)?.text ?? otherwise);
  const length = numberIn('Length', 32);
  const offset = numberIn('Offset', numberIn('Generation', 0) * length);
  const isUsual = token.attribute('Algorithm')?.endsWith('/p_sha1') ?? true;
  if (
    !isUsual ||
    ![length, offset].every(Number.isInteger) ||
    length < SHORTEST_DERIVED ||
    offset < 0 ||
    offset + length > LONGEST_DERIVATION
  )
    throw untrusted('it has a derived key whose algorithm, offset or length is not supported');
  const seed = Buffer.concat([
    Buffer.from(field('Label')?.text ?? DEFAULT_LABEL),
    token.one(token.namespace, 'Nonce').bytes,
  ]);
  return pSha1(secret, seed, offset + length).subarray(offset);
}

/** The key of a signature under the symmetric binding. It rests on the shared secret, whatever the message names. */
export function signingSecret(signature: SecurityElement, security: SecurityElement, secret: Buffer): Buffer {
  const token = tokenAt(signature.optional(DS, 'KeyInfo'), security);
  return isDerived(token) ? derive(token, secret) : secret;
}

/** The keys of one message's encrypted data. Each is unwrapped once. */
export class DecryptionKeys {
  private readonly unwrapped = new Map<SecurityElement, Buffer>();

  /** @param source Our private key, or the secret that the request has shared. */
  constructor(private readonly source: Decryptor) {}

  keyFor(data: SecurityElement, security: SecurityElement | undefined, length: number): Buffer {
    const info = data.optional(DS, 'KeyInfo');
    const named = tokenAt(info, security);
    if (isDerived(named)) return derive(named, this.rootOf(tokenAt(named, security)));
    const lists = (key: SecurityElement): boolean =>
      key.optional(XENC, 'ReferenceList')?.children.some((reference) => reference.attribute('URI') === `#${data.id}`) ??
      false;
    const listed = security?.all(XENC, 'EncryptedKey').find((each) => each === named || lists(each));
    const key = this.rootOf(info?.optional(XENC, 'EncryptedKey') ?? listed, length);
    return this.source.key.type === 'secret' ? key.subarray(0, length) : key;
  }

  private rootOf(token: SecurityElement | undefined, length?: number): Buffer {
    const { source, unwrapped } = this;
    if (source.key.type === 'secret') return source.key.export();
    if (token?.name !== 'EncryptedKey' || token.namespace !== XENC)
      throw untrusted('it has encrypted data, but no encrypted key for it');
    return cached(unwrapped, token, () => {
      if (unwrapped.size === MOST_KEYS) throw untrusted(`it has more than ${MOST_KEYS} encrypted keys`);
      return unwrapKey(token, source, length);
    });
  }
}
