import { untrusted } from '../envelope/protection.js';
import { XML_NAMESPACE, type XmlName } from '../xml/names.js';
import type { Bookmark, XmlReader } from '../xml/reader.js';
import { KEEP_SPACE } from '../xml/reader.js';
import { attributeValue, type XmlAttribute } from '../xml/tag-scanner.js';
import { WSU } from './names.js';

const MOST_ELEMENTS = 5000;

/** The id by which a signature may refer to an element. */
export function idIn(attributes: readonly XmlAttribute[]): string | undefined {
  return (
    attributeValue(attributes, 'Id', WSU) ??
    attributeValue(attributes, 'Id', '') ??
    attributeValue(attributes, 'id', XML_NAMESPACE)
  );
}

/** An element of a security header, or of encrypted data. Whatever may occur once is refused where it occurs twice. */
export class SecurityElement implements XmlName {
  readonly namespace: string;
  readonly name: string;
  readonly bookmark: Bookmark;
  readonly end: number;
  readonly children: SecurityElement[] = [];
  readonly text: string = '';
  private readonly attributes: readonly XmlAttribute[];

  /** Consumes the reader's current element, which may have `longest` characters. */
  constructor(reader: XmlReader, longest = Infinity, budget = { left: MOST_ELEMENTS, end: reader.tagStart + longest }) {
    if (budget.left-- === 0) throw untrusted(`its security header has more than ${MOST_ELEMENTS} elements`);
    ({ namespace: this.namespace, name: this.name, attributes: this.attributes } = reader);
    this.bookmark = reader.bookmark();
    while (reader.nextChild(KEEP_SPACE)) {
      this.text += reader.characters;
      this.children.push(new SecurityElement(reader, longest, budget));
    }
    this.text += reader.characters;
    this.end = reader.position;
    if (this.end > budget.end) throw untrusted(`its security header has more than ${longest} characters`);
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

  all(namespace: string, name: string): SecurityElement[] {
    return this.children.filter((child) => child.name === name && child.namespace === namespace);
  }

  optional(namespace: string, name: string): SecurityElement | undefined {
    const [only, another] = this.all(namespace, name);
    if (another) throw untrusted(`its ${this.name} has more than one ${name}`);
    return only;
  }

  one(namespace: string, name: string): SecurityElement {
    const only = this.optional(namespace, name);
    if (!only) throw untrusted(`its ${this.name} has no ${name}`);
    return only;
  }
}
