import { ContractError, isMalformed, located, type SourcePosition, ValidationError } from '../support/errors.js';
import { DEFAULT_LIMITS } from '../support/limits.js';
import type { WarningListener } from '../support/warnings.js';
import { malformedCause } from './diagnose.js';
import {
  SECURITY_UTILITY_NAMESPACE,
  SOAP_ENCODING_NAMESPACE,
  WSDL_NAMESPACE,
  type XmlName,
  XSD_NAMESPACE,
  XSI_NAMESPACE,
} from './names.js';
import { PlainContent } from './plain-content.js';
import { type Bookmark, XmlReader } from './reader.js';
import { isBlank } from './scanner.js';
import type { NamespaceScope } from './scope.js';
import { attributeValue, type XmlAttribute } from './tag-scanner.js';

/** What the usual prefixes mean where a contract forgets to declare them. */
export const CUSTOMARY_PREFIXES: ReadonlyMap<string, string> = new Map([
  ['xs', XSD_NAMESPACE],
  ['xsd', XSD_NAMESPACE],
  ['xsi', XSI_NAMESPACE],
  ['wsdl', WSDL_NAMESPACE],
  ['soap', 'http://schemas.xmlsoap.org/wsdl/soap/'],
  ['soap12', 'http://schemas.xmlsoap.org/wsdl/soap12/'],
  ['http', 'http://schemas.xmlsoap.org/wsdl/http/'],
  ['mime', 'http://schemas.xmlsoap.org/wsdl/mime/'],
  ['wsu', SECURITY_UTILITY_NAMESPACE],
  ['wsp', 'http://www.w3.org/ns/ws-policy'],
  ['wsam', 'http://www.w3.org/2007/05/addressing/metadata'],
  ['wsaw', 'http://www.w3.org/2006/05/addressing/wsdl'],
  ['xmime', 'http://www.w3.org/2005/05/xmlmime'],
  ['soapenc', SOAP_ENCODING_NAMESPACE],
  ['soap-enc', SOAP_ENCODING_NAMESPACE],
  ['SOAP-ENC', SOAP_ENCODING_NAMESPACE],
]);

const NO_CHILDREN: readonly XmlElement[] = [];

/** An element of a WSDL or a schema. Messages never become trees. */
export class XmlElement implements XmlName {
  readonly namespace: string;
  readonly name: string;
  readonly attributes: readonly XmlAttribute[];
  readonly scope: NamespaceScope;
  /** Its span in `document.text`. */
  readonly start: number;
  readonly end: number;
  #children = NO_CHILDREN;
  #text = '';
  /** Set while the content has been checked, but not built. */
  #unbuilt: Bookmark | undefined;

  /** @param isDefinition A call needs few of a contract's types and operations, so their content is built on first use. */
  constructor(
    readonly document: SourceDocument,
    reader: XmlReader,
    isDefinition = false,
  ) {
    this.namespace = reader.namespace;
    this.name = reader.name;
    this.attributes = reader.attributes;
    this.scope = reader.scope;
    this.start = reader.tagStart;
    const bookmark = isDefinition ? reader.bookmark() : undefined;
    if (bookmark && document.plainContent.skip(reader)) this.#unbuilt = bookmark;
    else this.readContent(reader);
    this.end = reader.position;
  }

  get children(): readonly XmlElement[] {
    if (this.#unbuilt) this.readContent(this.document.reader.reopen(this.#unbuilt));
    return this.#children;
  }

  /** Its own text, without that of its children; empty where all of it is blank. */
  get text(): string {
    if (this.#unbuilt) this.readContent(this.document.reader.reopen(this.#unbuilt));
    return this.#text;
  }

  private readContent(reader: XmlReader): void {
    const holdsDefinitions = this.name === 'schema' || this.name === 'portType' || this.name === 'binding';
    let children: XmlElement[] | undefined;
    let text = '';
    while (reader.nextChild()) {
      text += reader.characters;
      children ??= [];
      children.push(new XmlElement(this.document, reader, holdsDefinitions));
    }
    text += reader.characters;
    this.#text = text === '' || isBlank(text) ? '' : text;
    this.#children = children ?? NO_CHILDREN;
    this.#unbuilt = undefined;
  }

  get position(): SourcePosition {
    return { file: this.document.location, line: this.document.lineAt(this.start) };
  }

  is(namespace: string, name: string): boolean {
    return this.name === name && this.namespace === namespace;
  }

  attribute(name: string, namespace = ''): string | undefined {
    return attributeValue(this.attributes, name, namespace);
  }

  /** The trimmed value of an attribute that must be there. */
  required(name: string): string {
    const value = this.attribute(name)?.trim();
    if (value === undefined) throw this.error(`<${this.name}> needs the attribute "${name}"`);
    return value;
  }

  child(namespace: string, name: string): XmlElement | undefined {
    return this.children.find((child) => child.is(namespace, name));
  }

  childrenNamed(namespace: string, name: string): XmlElement[] {
    return this.children.filter((child) => child.is(namespace, name));
  }

  /** Its text and then its descendants', for documentation. */
  allText(): string {
    return [this.text, ...this.children.map((child) => child.allText())].filter(Boolean).join(' ').trim();
  }

  error(message: string, cause?: unknown): ContractError {
    return new ContractError(message, cause === undefined ? this.position : { ...this.position, cause });
  }

  /** The message with this element's file and line before it. */
  locate(message: string): string {
    return located(message, this.position);
  }
}

/** An attribute, such as a `schemaLocation`, that leads to another document. */
export interface DocumentLink {
  readonly element: XmlElement;
  readonly attribute: string;
  readonly target: SourceDocument;
}

/** A parsed WSDL or schema file. */
export class SourceDocument {
  readonly text: string;
  readonly root: XmlElement;
  /** It has finished; elements reopen it. */
  readonly reader: XmlReader;
  readonly plainContent = new PlainContent();
  /** Filled in as its imports and includes are loaded. */
  readonly links: DocumentLink[] = [];
  /** What each prefix that it uses without a declaration is taken for. */
  readonly assumedPrefixes = new Map<string, string>();
  private lineEnds: number[] | undefined;

  /**
   * @param location An absolute path or a URL.
   * @param originalLineAt Where the text is an edited copy: the line that an offset has in the user's file.
   */
  constructor(
    readonly location: string,
    text: string,
    readonly warn?: WarningListener,
    limits = DEFAULT_LIMITS,
    private readonly originalLineAt?: (offset: number) => number,
  ) {
    const onUndeclaredPrefix = (prefix: string, offset: number): string | undefined => {
      const namespace = CUSTOMARY_PREFIXES.get(prefix);
      if (namespace !== undefined && !this.assumedPrefixes.has(prefix)) {
        this.assumedPrefixes.set(prefix, namespace);
        const line = this.lineAt(offset);
        warn?.(located(`the prefix "${prefix}" is not declared; taking it for ${namespace}`, { file: location, line }));
      }
      return namespace;
    };
    try {
      const reader = new XmlReader(text, { limits, allowDoctype: true, onUndeclaredPrefix });
      this.reader = reader;
      this.text = reader.text;
      reader.readRoot();
      this.root = new XmlElement(this, reader);
      reader.finish();
    } catch (error) {
      if (!(error instanceof ValidationError && isMalformed(error))) throw asContractError(error, location);
      const cause = malformedCause(text, error.line);
      const reason = cause ? `${cause} (${error.reason})` : error.reason;
      throw new ContractError(reason, { file: location, line: error.line, cause: error });
    }
  }

  link(element: XmlElement, attribute: string, target: SourceDocument): void {
    if (!this.links.some((link) => link.element === element)) this.links.push({ element, attribute, target });
  }

  /** A contract may earn a warning on every line, so this does not count from the top. */
  lineAt(offset: number): number {
    if (this.originalLineAt) return this.originalLineAt(offset);
    this.lineEnds ??= Array.from(this.text.matchAll(/\n/g), ({ index }) => index);
    let [low, high] = [0, this.lineEnds.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.lineEnds[middle] ?? 0) < offset) low = middle + 1;
      else high = middle;
    }
    return low + 1;
  }
}

/** Turns a complaint about a contract file's bytes or syntax into a `ContractError`. */
export function asContractError(error: unknown, file: string): unknown {
  return error instanceof ValidationError
    ? new ContractError(error.reason, { file, line: error.line, cause: error })
    : error;
}
