import { refusal } from '../bindings/protection.js';
import { XML_NAMESPACE, type XmlName } from '../xml/names.js';
import type { Bookmark, XmlReader } from '../xml/reader.js';
import { attributeValue, type XmlAttribute } from '../xml/tag-scanner.js';
import { WSU } from './names.js';

const MOST_PIECES = 5000;

/** The id by which a signature may refer to an element. */
export function idIn(attributes: readonly XmlAttribute[]): string | undefined {
  return (
    attributeValue(attributes, 'Id', WSU) ??
    attributeValue(attributes, 'Id', '') ??
    attributeValue(attributes, 'id', XML_NAMESPACE)
  );
}

/** An element of a security header, or of encrypted data. Whatever may occur once is refused where it occurs twice. */
export class Piece implements XmlName {
  readonly namespace: string;
  readonly name: string;
  readonly bookmark: Bookmark;
  readonly end: number;
  readonly children: Piece[] = [];
  readonly text: string = '';
  private readonly attributes: readonly XmlAttribute[];

  /** Consumes the reader's current element, which may have `longest` characters. */
  constructor(reader: XmlReader, longest = Infinity, budget = { left: MOST_PIECES, end: reader.tagStart + longest }) {
    if (budget.left-- === 0) throw refusal(`its security header has more than ${MOST_PIECES} elements`);
    ({ namespace: this.namespace, name: this.name, attributes: this.attributes } = reader);
    this.bookmark = reader.bookmark();
    while (reader.nextChild(true)) {
      this.text += reader.characters;
      this.children.push(new Piece(reader, longest, budget));
    }
    this.text += reader.characters;
    this.end = reader.position;
    if (this.end > budget.end) throw refusal(`its security header has more than ${longest} characters`);
  }

  get id(): string | undefined {
    return idIn(this.attributes);
  }

  /** Its text, read as base64. */
  get bytes(): Buffer {
    return Buffer.from(this.text, 'base64');
  }

  attribute(name: string): string | undefined {
    return attributeValue(this.attributes, name, '')?.trim();
  }

  all(namespace: string, name: string): Piece[] {
    return this.children.filter((child) => child.name === name && child.namespace === namespace);
  }

  optional(namespace: string, name: string): Piece | undefined {
    const [only, another] = this.all(namespace, name);
    if (another) throw refusal(`its ${this.name} has more than one ${name}`);
    return only;
  }

  one(namespace: string, name: string): Piece {
    const only = this.optional(namespace, name);
    if (!only) throw refusal(`its ${this.name} has no ${name}`);
    return only;
  }
}
