import { DEFAULT_LIMITS, type Limits, limitExceeded } from '../support/limits.js';
import { mapSlices } from '../support/long-text.js';
import { quote } from '../support/wording.js';
import { intern, LONG_NAMESPACE, XML_NAMESPACE, XMLNS_NAMESPACE, type XmlName } from './names.js';
import { isSpace, lineAt, XmlScanner } from './scanner.js';
import { indexed, type NamespaceScope, resolvePrefix } from './scope.js';

export interface XmlAttribute extends XmlName {
  readonly prefix: string;
  readonly value: string;
  /** The offset of the value's opening quote. */
  readonly offset: number;
}

export function attributeValue(
  attributes: readonly XmlAttribute[],
  name: string,
  namespace: string,
): string | undefined {
  for (const attribute of attributes)
    if (attribute.name === name && attribute.namespace === namespace) return attribute.value;
  return undefined;
}

export interface ReaderOptions {
  /** For a repaired reply: a reference may name a character that XML forbids, such as `&#x1E;`. */
  readonly allowAnyCharacter?: boolean | undefined;
  readonly limits?: Limits;
  /** Only a message's elements count against `maxElements`. */
  readonly isMessage?: boolean;
  /** Skips a DOCTYPE instead of refusing it. It is never processed. */
  readonly allowDoctype?: boolean;
  /** May supply a namespace for a prefix that nothing declares. */
  readonly onUndeclaredPrefix?: (prefix: string, offset: number) => string | undefined;
}

type OpenAttribute = { -readonly [Key in keyof XmlAttribute]: XmlAttribute[Key] };

export const NO_ATTRIBUTES: readonly XmlAttribute[] = [];
const LESS_THAN = 0x3c;
const GREATER_THAN = 0x3e;
const SLASH = 0x2f;
const EQUALS = 0x3d;
export const MANY_DECLARATIONS = 8;
let lastScopeVersion = 0;

/** The part of the reader that works inside start tags: attributes, and the namespaces that they declare. */
export class TagScanner extends XmlScanner {
  readonly limits: Limits;
  /** Without the namespace declarations. */
  attributes = NO_ATTRIBUTES;
  /** Whether any of them is in a namespace. */
  hasQualifiedAttributes = false;
  /** In force at the last tag that was read, be it a start or an end tag. */
  scope: NamespaceScope;
  tagStart = 0;
  /** Changes whenever `scope` does. No two readers share a number. */
  scopeVersion = ++lastScopeVersion;

  protected readonly options: ReaderOptions;
  protected selfClosed = false;
  // The last prefix that was resolved: siblings nearly always share it.
  protected recentPrefix: string | undefined = undefined;
  /** The declarations that this reader has passed. Those around a reopened element are looked up, not copied. */
  private readonly bindings = new Map<string, string>();
  /** The reader that opened the document, which counts `repeated` for all that reopen it. */
  readonly first: TagScanner;
  private repeated = 0;
  private readonly outermost: NamespaceScope;

  constructor(source: string | TagScanner, options: ReaderOptions, scope: NamespaceScope) {
    super(source);
    this.options = options;
    this.allowsAnyCharacter = options.allowAnyCharacter ?? false;
    this.limits = options.limits ?? DEFAULT_LIMITS;
    this.scope = scope;
    this.outermost = scope;
    this.first = typeof source === 'string' ? this : source.first;
  }

  /** The line of the current start tag. It counts from the top, so keep it for errors. */
  get line(): number {
    return lineAt(this.text, this.tagStart);
  }

  attribute(name: string, namespace = ''): string | undefined {
    return attributeValue(this.attributes, name, namespace);
  }

  resolvePrefix(prefix: string): string | undefined {
    const namespace = this.bindings.get(prefix) ?? resolvePrefix(this.outermost, prefix);
    if (namespace !== undefined && namespace.length > LONG_NAMESPACE) this.countRepeated(namespace.length);
    return namespace;
  }

  /** Accounts for text that stands once in the document, but is worked on or copied again and again. */
  countRepeated(length: number): void {
    const { maxMessageSize } = this.limits;
    this.first.repeated += length;
    if (this.first.repeated > maxMessageSize)
      throw limitExceeded('maxMessageSize', maxMessageSize, 'characters of repeated namespaces or content', this.line);
  }

  /** Reads the rest of a start tag. */
  protected readAttributes(): void {
    const outerScope = this.scope;
    const attributes: OpenAttribute[] = [];
    let count = 0;
    for (;;) {
      const separated = isSpace(this.at(this.position));
      const next = this.skipSpace();
      if (next === GREATER_THAN) break;
      if (next === SLASH && this.at(this.position + 1) === GREATER_THAN) {
        this.selfClosed = true;
        this.position++;
        break;
      }
      if (!separated) this.failExpecting('a space or the end of the tag');
      if (++count > this.limits.maxAttributes) {
        throw limitExceeded('maxAttributes', this.limits.maxAttributes, 'attributes on one element', this.line);
      }
      const attribute = this.readAttribute();
      if (attribute.prefix === 'xmlns') this.declare(attribute.name, attribute.value, outerScope);
      else if (attribute.name === 'xmlns' && attribute.prefix === '') this.declare('', attribute.value, outerScope);
      else attributes.push(attribute);
    }
    this.position++;
    if (count - attributes.length >= MANY_DECLARATIONS) this.scope = indexed(this.scope, outerScope);
    for (const attribute of attributes) {
      if (attribute.prefix !== '') {
        attribute.namespace = this.namespaceOf(attribute.prefix);
        this.hasQualifiedAttributes = true;
      }
      for (const earlier of attributes) {
        if (earlier === attribute) break;
        if (earlier.name === attribute.name && earlier.namespace === attribute.namespace) {
          this.fail(`the attribute ${quote(attribute.name)} is given twice`, attribute.offset);
        }
      }
    }
    if (attributes.length > 0) this.attributes = attributes;
  }

  private readAttribute(): OpenAttribute {
    const text = this.text;
    const start = this.position;
    this.scanName();
    const prefix = this.colon < 0 ? '' : text.slice(start, this.colon);
    const name = text.slice(this.colon < 0 ? start : this.colon + 1, this.position);
    if (this.skipSpace() !== EQUALS) this.failExpecting('"="');
    this.position++;
    const quoteMark = this.skipSpace();
    if (quoteMark !== 0x22 && quoteMark !== 0x27) this.failExpecting('a value in quotes');
    const offset = this.position;
    let end = offset + 1;
    let plain = true;
    for (; end < text.length; end++) {
      const code = this.at(end);
      if (code === quoteMark) break;
      if (code === LESS_THAN) this.fail('"<" in an attribute must be written as "&lt;"', end);
      if (code === 0x26 || code < 0x20) plain = false;
    }
    if (end === text.length) this.fail('an attribute value is never closed');
    const raw = text.slice(offset + 1, end);
    this.position = end + 1;
    return {
      namespace: '',
      name,
      prefix,
      value: plain
        ? raw
        : this.expand(
            mapSlices(raw, (slice) => slice.replace(/[\t\n]/g, ' ')),
            offset,
          ),
      offset,
    };
  }

  private declare(prefix: string, value: string, outerScope: NamespaceScope): void {
    if (prefix === 'xmlns' || value === XMLNS_NAMESPACE || (prefix === 'xml') !== (value === XML_NAMESPACE)) {
      this.fail('the prefixes xml and xmlns, and their namespaces, are reserved');
    }
    if (prefix !== '' && value === '') this.fail(`the prefix ${quote(prefix)} needs a namespace`);
    for (let entry = this.scope; entry !== outerScope; entry = entry.outer ?? outerScope) {
      if (entry.prefix === prefix) this.fail(`the prefix ${quote(prefix)} is declared twice`);
    }
    this.bind(prefix, intern(value));
  }

  protected bind(prefix: string, namespace: string): void {
    this.scope = { prefix, namespace, shadowed: this.bindings.get(prefix), outer: this.scope };
    this.scopeVersion = ++lastScopeVersion;
    this.bindings.set(prefix, namespace);
    this.recentPrefix = undefined;
  }

  /** Forgets the declarations of the element that was closed last. */
  protected leaveScope(target: NamespaceScope): void {
    for (let entry = this.scope; entry !== target; entry = entry.outer ?? target) {
      if (entry.shadowed === undefined) this.bindings.delete(entry.prefix);
      else this.bindings.set(entry.prefix, entry.shadowed);
    }
    this.scope = target;
    this.scopeVersion = ++lastScopeVersion;
    this.recentPrefix = undefined;
  }

  protected namespaceOf(prefix: string): string {
    return (
      this.resolvePrefix(prefix) ??
      this.options.onUndeclaredPrefix?.(prefix, this.tagStart) ??
      this.fail(`the prefix ${quote(prefix)} is not declared`, this.tagStart)
    );
  }
}
