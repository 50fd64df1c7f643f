// The paddings of RSA (RFC 8017) that Node does not offer: OAEP with two hashes, and the removal of PKCS #1 v1.5.
// What is decrypted steers no branch here. A flag is the number 0 or 1, and is combined by arithmetic.
import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';

export interface Oaep {
  readonly digest: string;
  /** The hash of the mask function MGF1. */
  readonly mask: string;
  readonly label?: Buffer | undefined;
}

/** The key is the last `length` bytes of `block`, if the flag `valid` is set. */
export interface Unpadded {
  readonly block: Buffer;
  readonly length: number;
  readonly valid: number;
}

/** For numbers from 0 to 2³¹ − 1. */
export const equal = (a: number, b: number): number => ((a ^ b) - 1) >>> 31;
const select = (flag: number, ifSet: number, otherwise: number): number => (-flag & ifSet) | ((flag - 1) & otherwise);

/** Masks `target` in place with MGF1 of `seed`. */
function applyMask(target: Buffer, seed: Buffer, hash: string): void {
  const counter = Buffer.alloc(4);
  for (let at = 0, round = 0; at < target.length; round++) {
    counter.writeUInt32BE(round);
    const mask = createHash(hash).update(seed).update(counter).digest();
    for (const byte of mask.subarray(0, target.length - at)) {
      target[at] = target.readUInt8(at) ^ byte;
      at++;
    }
  }
}

/** The parts of an OAEP block, as views of it. */
function partsOf(block: Buffer, { digest, label }: Oaep): { labelHash: Buffer; seed: Buffer; data: Buffer } {
  const labelHash = createHash(digest)
    .update(label ?? '')
    .digest();
  return { labelHash, seed: block.subarray(1, 1 + labelHash.length), data: block.subarray(1 + labelHash.length) };
}

/** @param size The length of the modulus in bytes. */
export function padOaep(key: Buffer, size: number, oaep: Oaep): Buffer {
  const block = Buffer.alloc(size);
  const { labelHash, seed, data } = partsOf(block, oaep);
  if (labelHash.length + 1 + key.length > data.length) throw new RangeError('the RSA key is too short for OAEP');
  labelHash.copy(data);
  data[data.length - key.length - 1] = 1;
  key.copy(data, data.length - key.length);
  randomBytes(seed.length).copy(seed);
  applyMask(data, seed, oaep.mask);
  applyMask(seed, data, oaep.mask);
  return block;
}

/** Unmasks `block` in place. */
export function unpadOaep(block: Buffer, oaep: Oaep): Unpadded {
  const { labelHash, seed, data } = partsOf(block, oaep);
  if (data.length <= labelHash.length) return { block, length: 0, valid: 0 };
  applyMask(seed, data, oaep.mask);
  applyMask(data, seed, oaep.mask);
  let valid = equal(block.readUInt8(0), 0) & Number(timingSafeEqual(data.subarray(0, labelHash.length), labelHash));
  let [found, length] = [0, 0];
  // Zeros, a one, and then the key.
  for (const byte of data.subarray(labelHash.length)) {
    length += found;
    found |= equal(byte, 1);
    valid &= found | equal(byte, 0);
  }
  return { block, length, valid: valid & found };
}

export function unpadPkcs1(block: Buffer): Unpadded {
  let [found, length] = [0, 0];
  // After 0 and 2 come at least eight bytes that are not zero, a zero, and then the key.
  for (const byte of block.subarray(2)) {
    length += found;
    found |= equal(byte, 0);
  }
  const isPadded = (length + 10 - block.length) >>> 31;
  return { block, length, valid: equal(block.readUInt16BE(0), 2) & found & isPadded };
}

/** The key where the padding is valid, and else `standIn`. */
export function keyOr(standIn: Buffer, { block, length, valid }: Unpadded): Buffer {
  const chosen = Buffer.concat([Buffer.alloc(block.length), standIn]);
  for (let back = 1; back <= block.length; back++) {
    const at = chosen.length - back;
    chosen[at] = select(valid, block.readUInt8(block.length - back), chosen.readUInt8(at));
  }
  return chosen.subarray(chosen.length - select(valid, length, standIn.length));
}
