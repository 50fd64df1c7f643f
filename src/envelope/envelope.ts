import type { DriftLog } from '../data/drift.js';
import type { LiteralReferences } from '../data/read/literal-references.js';
import { ValidationError } from '../support/errors.js';
import { type Limits, limitExceeded } from '../support/limits.js';
import { quote } from '../support/wording.js';
import { captureElement } from '../xml/fragment.js';
import { IncomingParts, type ReceivedPart } from '../xml/incoming-parts.js';
import { formatName, SOAP_ENCODING_NAMESPACE, type XmlName } from '../xml/names.js';
import { PartLinks } from '../xml/part-links.js';
import { type Bookmark, XmlReader } from '../xml/reader.js';
import { type Dialect, SOAP11, SOAP12 } from './versions.js';

/** The document is XML, but no envelope of a version that we know. */
export class NotAnEnvelopeError extends ValidationError {
  constructor(readonly root: XmlName) {
    super({ expected: 'a SOAP 1.1 or 1.2 Envelope', actual: quote(formatName(root)) });
  }
}

/** The Body's element claims an encoding that we cannot read. */
export class UnknownEncodingError extends ValidationError {
  constructor(style: string) {
    super({ path: 'Body', expected: "SOAP's encodingStyle, or none", actual: quote(style) });
  }
}

const KNOWN_ENCODINGS = [SOAP11.encodingStyle, SOAP12.encodingStyle, `${SOAP12.namespace}/encoding/none`, ''];

/** A header that has been passed over, to be read once the operation is known. */
export interface HeaderBlock extends XmlName {
  readonly bookmark: Bookmark;
  /** Its role is one that this node plays. */
  readonly forUs: boolean;
  /** It is for us, and must be understood. */
  readonly mandatory: boolean;
}

const NO_HEADERS: readonly HeaderBlock[] = [];
/** Every service reads every header, and each costs far more than the four bytes that it may take. */
const BYTES_PER_HEADER = 256;
const FREE_HEADERS = 1000;

/** An envelope, read as far as the first child of its Body. */
export class Envelope {
  readonly reader: XmlReader;
  readonly dialect: Dialect;
  readonly root: Bookmark;
  parts: IncomingParts | undefined = undefined;
  /** Set where elements point to MIME parts. */
  links: PartLinks | undefined = undefined;
  /** Shared by the parts of a literal reply, so that its limits count for them all. */
  literalReferences: LiteralReferences | undefined = undefined;
  headers = NO_HEADERS;
  body: Bookmark;
  /** The Body has a child, and the reader is on it. */
  hasPayload = false;

  /** Reads the root only, so that the version is known even where what follows is wrong. */
  constructor(text: string, limits: Limits, { isRepaired = false }: { isRepaired?: boolean | undefined } = {}) {
    const reader = new XmlReader(text, { limits, isMessage: true, allowAnyCharacter: isRepaired });
    reader.readRoot();
    const dialect = [SOAP11, SOAP12].find(({ namespace }) => reader.is(namespace, 'Envelope'));
    if (!dialect) throw new NotAnEnvelopeError({ namespace: reader.namespace, name: reader.name });
    this.reader = reader;
    this.dialect = dialect;
    this.root = reader.bookmark();
    this.body = this.root;
  }

  /** Hand-made faults often lack their namespace or their capital, and then their first child tells. */
  get isFault(): boolean {
    const { reader, dialect } = this;
    if (!this.hasPayload || (reader.name !== 'Fault' && reader.name !== 'fault')) return false;
    if (reader.is(dialect.namespace, 'Fault')) return true;
    if (reader.namespace !== '' && reader.namespace !== dialect.namespace) return false;
    const scan = reader.reopen(reader.bookmark());
    return scan.nextChild() && /^fault(code|string)$/i.test(scan.name);
  }

  /** Before `open`, gives it the MIME parts that came with it, if any. */
  attach(parts: readonly ReceivedPart[] | undefined): this {
    this.parts = parts && new IncomingParts(parts);
    const links = this.parts && new PartLinks(this.reader, this.parts);
    if (links && !links.isEmpty) this.links = links;
    return this;
  }

  /** Refuses an `xop:Include` that cannot be followed, wherever it is. In a fault, that must not hide the fault. */
  checkLinks(): this {
    if (this.links?.flaw && !this.isFault) throw this.links.flaw;
    return this;
  }

  /** After `open`, refuses what SOAP 1.2 has the fault DataEncodingUnknown for. */
  checkEncoding(): void {
    if (this.dialect !== SOAP12 || !this.hasPayload) return;
    const style = this.reader.attribute('encodingStyle', SOAP12.namespace)?.trim();
    if (style !== undefined && !KNOWN_ENCODINGS.includes(style)) throw new UnknownEncodingError(style);
  }

  /** With `lenient`, it accepts a Header or a Body in no namespace, and several Headers. */
  open({ lenient = false, log }: { lenient?: boolean; log?: DriftLog | undefined } = {}): this {
    const { reader, dialect } = this;
    const isOn = (name: string): boolean => reader.is(dialect.namespace, name) || (lenient && reader.is('', name));
    let found = this.nextElement('Envelope');
    let blocks: HeaderBlock[] | undefined;
    const reportUnqualified = (): void => {
      if (reader.namespace === '')
        log?.begin('Envelope').report("it in SOAP's namespace", 'it in no namespace', reader.name);
    };
    while (found && isOn('Header') && (lenient || !blocks)) {
      reportUnqualified();
      if (blocks) log?.begin('Envelope').report('it once', 'it again', 'Header');
      blocks ??= [];
      this.listHeaders(blocks);
      this.headers = blocks;
      found = this.nextElement('Envelope');
    }
    if (!found || !isOn('Body')) {
      throw this.invalid('Envelope', 'a Body', found ? quote(formatName(reader)) : 'none');
    }
    reportUnqualified();
    this.body = reader.bookmark();
    this.hasPayload = this.nextElement('Body');
    // SOAP encoding may put shared values before the call that links to them.
    while (this.hasPayload && /^\s*(0|false)\s*$/.test(reader.attribute('root', SOAP_ENCODING_NAMESPACE) ?? '')) {
      reader.skip();
      this.hasPayload = this.nextElement('Body');
    }
    return this;
  }

  /** Reads to the end. With `strict`, the Body may hold nothing more and nothing may follow it. */
  close({ strict = false, log }: { strict?: boolean; log?: DriftLog | undefined } = {}): void {
    const { reader } = this;
    while (reader.depth > 0) {
      const parent = reader.depth === 1 ? 'Envelope' : 'Body';
      const found = strict ? this.nextElement(parent) : reader.nextChild();
      if (reader.characters !== '')
        log?.begin(parent).lose(`text in its ${parent}`, 'only elements', reader.characters);
      if (!found) continue;
      if (strict) throw this.invalid(parent, 'nothing more', `the element ${quote(reader.name)}`);
      // An element with an id is a value that the message refers to.
      if (!log || reader.attributes.some(({ name }) => name === 'id')) reader.skip();
      else
        log
          .begin(parent)
          .lose(`the element ${quote(reader.name)} in its ${parent}`, 'nothing more', captureElement(reader));
    }
    reader.finish();
  }

  invalid(path: string, expected: string, actual: string): ValidationError {
    return new ValidationError({ path, expected, actual, line: this.reader.line });
  }

  private nextElement(parent: string): boolean {
    const found = this.reader.nextChild();
    if (this.reader.characters !== '')
      throw this.invalid(parent, 'only elements', `the text ${quote(this.reader.characters.trim())}`);
    return found;
  }

  private listHeaders(blocks: HeaderBlock[]): void {
    const { reader, dialect } = this;
    const most = Math.max(FREE_HEADERS, Math.floor(reader.limits.maxMessageSize / BYTES_PER_HEADER));
    while (reader.nextChild()) {
      if (blocks.length === most) throw limitExceeded('maxMessageSize', most, 'headers', reader.line);
      const flag = reader.attribute('mustUnderstand', dialect.namespace)?.trim();
      const role = reader.attribute(dialect.roleAttribute, dialect.namespace)?.trim() ?? '';
      const forUs = dialect.ownRoles.includes(role);
      const mandatory = forUs && flag !== undefined && flag !== '0' && flag !== 'false';
      blocks.push({ namespace: reader.namespace, name: reader.name, bookmark: reader.bookmark(), forUs, mandatory });
      reader.skip();
    }
  }
}

const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>';

/** @param headers XML text, as is `body`. With an `indent`, each is already laid out for its depth. */
export function writeEnvelope(
  { tagPrefix, declarations }: Dialect,
  headers: readonly string[],
  body: string,
  indent = '',
  bodyAttributes = '',
): string {
  const margin = (depth: number): string => indent && `\n${indent.repeat(depth)}`;
  const section = (name: string, content: string, attributes = ''): string =>
    `${margin(1)}<${tagPrefix}${name}${attributes}>${content && margin(2)}${content}${content && margin(1)}</${tagPrefix}${name}>`;
  const header = headers.length === 0 ? '' : section('Header', headers.join(margin(2)));
  return `${DECLARATION}${margin(0)}<${tagPrefix}Envelope${declarations}>${header}${section('Body', body, bodyAttributes)}${margin(0)}</${tagPrefix}Envelope>`;
}

/** Whether a body is a SOAP envelope, by its first tag. Undefined where it starts with no tag. */
export function startsWithEnvelope(body: string | Uint8Array): boolean | undefined {
  const start = typeof body === 'string' ? body.slice(0, 4096) : String.fromCharCode(...body.subarray(0, 4096));
  // Without its zero bytes, UTF-16 reads as ASCII.
  const text = start.replaceAll('\0', '').replace(/<\?.*?(?:\?>|$)|<!--.*?(?:-->|$)/gs, '');
  const name = /^[\s\xBB\xBF\xEF\xFE\xFF\uFEFF]*<([^\s!/>]+)[\s/>]/.exec(text)?.[1];
  return name === undefined ? undefined : /(?:^|:)Envelope$/.test(name);
}
