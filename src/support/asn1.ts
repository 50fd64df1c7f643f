// Reads ASN.1 in DER, and in the BER that some key stores use. Elements keep their bytes, and are opened on demand.

export const TAGS = {
  integer: 0x02,
  octetString: 0x04,
  objectIdentifier: 0x06,
  utf8String: 0x0c,
  printableString: 0x13,
  ia5String: 0x16,
  sequence: 0x30,
  explicit0: 0xa0,
  explicit3: 0xa3,
} as const;

const CONSTRUCTED = 0x20;
const INDEFINITE = 0x80;

/** Whatever does not have the form that is asked for throws a `RangeError`. */
export class Asn1 {
  /** The first byte, with the class and the form. */
  readonly tag: number;
  readonly content: Buffer;
  /** The whole element, as it was written. */
  readonly raw: Buffer;

  /** Reads the element at the start of `bytes`. */
  constructor(bytes: Buffer) {
    this.tag = bytes.readUInt8(0);
    const size = bytes.readUInt8(1);
    const start = size > INDEFINITE ? 2 + size - INDEFINITE : 2;
    let end = start;
    if (size === INDEFINITE) while (bytes.readUInt16BE(end) !== 0) end += new Asn1(bytes.subarray(end)).raw.length;
    else end += size > INDEFINITE ? bytes.readUIntBE(2, start - 2) : size;
    if (end > bytes.length) throw new RangeError('an ASN.1 element is cut short');
    this.content = bytes.subarray(start, end);
    this.raw = bytes.subarray(0, size === INDEFINITE ? end + 2 : end);
  }

  get children(): Asn1[] {
    if (!(this.tag & CONSTRUCTED)) throw new RangeError('an ASN.1 element has no parts');
    const children: Asn1[] = [];
    for (let rest = this.content; rest.length > 0; ) {
      const child = new Asn1(rest);
      children.push(child);
      rest = rest.subarray(child.raw.length);
    }
    return children;
  }

  child(index: number): Asn1 {
    const child = this.children[index];
    if (!child) throw new RangeError('an ASN.1 element lacks a part');
    return child;
  }

  /** The bytes of an octet string, which BER may give in pieces. */
  get octets(): Buffer {
    return this.tag & CONSTRUCTED ? Buffer.concat(this.children.map(({ octets }) => octets)) : this.content;
  }

  /** A count or a length. */
  get number(): number {
    if (this.tag !== TAGS.integer) throw new RangeError('an ASN.1 element is no integer');
    return this.content.readUIntBE(0, this.content.length);
  }

  /** An object identifier in dotted form. */
  get oid(): string {
    if (this.tag !== TAGS.objectIdentifier) throw new RangeError('an ASN.1 element is no object identifier');
    const arcs: bigint[] = [];
    let arc = 0n;
    for (const byte of this.content) {
      arc = (arc << 7n) | BigInt(byte & 0x7f);
      if (byte & 0x80) continue;
      arcs.push(arc);
      arc = 0n;
    }
    // The first number holds two arcs.
    const [first = 0n, ...rest] = arcs;
    const root = first < 80n ? first / 40n : 2n;
    return [root, first - root * 40n, ...rest].join('.');
  }
}
