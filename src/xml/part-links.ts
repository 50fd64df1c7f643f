import { ValidationError } from '../support/errors.js';
import { cached } from '../support/objects.js';
import { quote } from '../support/wording.js';
import { bufferOf, type IncomingParts, isCid, type PartContent } from './incoming-parts.js';
import type { XmlReader } from './reader.js';
import { lineAt } from './scanner.js';

export const XOP_NAMESPACE = 'http://www.w3.org/2004/08/xop/include';

/** An element whose content is in a MIME part. */
export interface PartLink {
  /** Its only child is `xop:Include`, or it is empty with an `href`, or its text is the URL. Only the first is sure. */
  readonly form: 'include' | 'href' | 'text';
  readonly url: string;
  /** Undefined where the message lacks it. */
  readonly part: PartContent | undefined;
  readonly tagStart: number;
  readonly nameEnd: number;
  readonly contentStart: number;
  readonly end: number;
}

export function missingPart(url: string): { expected: string; actual: string } {
  return { expected: `the MIME part ${quote(url)}`, actual: 'no part with that content id' };
}

/** By the reader that opened each. */
const documents = new WeakMap<object, PartLinks>();

/** The links of the document that `reader` reads, if it has any. */
export function partLinksOf(reader: XmlReader): PartLinks | undefined {
  return documents.get(reader.first);
}

/** The elements of one document that point to MIME parts. They are found beforehand, so no other document pays. */
export class PartLinks {
  /** The first `xop:Include` that cannot be followed. */
  flaw: ValidationError | undefined;
  private readonly links = new Map<number, PartLink>();
  private readonly texts = new Map<PartContent, string>();
  private readonly countedLinks = new Set<PartLink>();
  private readonly countedParts = new Set<PartContent>();

  /** @param reader On the root's start tag, where it stays. */
  constructor(
    private readonly reader: XmlReader,
    readonly parts: IncomingParts,
  ) {
    this.search(reader.reopen(reader.bookmark()));
    if (!this.isEmpty) documents.set(reader.first, this);
  }

  get isEmpty(): boolean {
    return this.links.size === 0 && !this.flaw;
  }

  /** The link that the reader's current element is. */
  at(reader: XmlReader): PartLink | undefined {
    return this.links.get(reader.tagStart);
  }

  base64(link: PartLink, part: PartContent): string {
    this.count(link);
    return cached(this.texts, part, () => bufferOf(part).toString('base64'));
  }

  /** Accounts for a link whose part is written out. Each but the first to a part counts against the message's size. */
  count(link: PartLink): void {
    if (!link.part || this.countedLinks.has(link)) return;
    if (this.countedParts.has(link.part)) this.reader.countRepeated(link.part.length);
    this.countedLinks.add(link);
    this.countedParts.add(link.part);
  }

  /** For a caller that will write out every link. */
  countAll(): void {
    for (const link of this.links.values()) this.count(link);
  }

  /** A stretch of the document, with the parts that its elements point to put into them as base64. */
  inlined(start: number, end: number): string {
    const { text } = this.reader;
    let xml = '';
    let copied = start;
    for (let at = start; at >= 0 && at < end; at = text.indexOf('<', at + 1)) {
      const link = this.links.get(at);
      if (!link?.part || link.form === 'text') continue;
      const tagEnd = link.contentStart - (link.contentStart === link.end ? '/>' : '>').length;
      xml += `${text.slice(copied, tagEnd)}>${this.base64(link, link.part)}</${text.slice(at + 1, link.nameEnd)}>`;
      copied = link.end;
    }
    return xml + text.slice(copied, end);
  }

  private search(scan: XmlReader): void {
    const { tagStart, nameEnd, position: contentStart } = scan;
    const href = scan.attribute('href');
    let included: string | undefined;
    let children = 0;
    let text = '';
    for (; scan.nextChild(); children++) {
      text += scan.characters;
      if (scan.is(XOP_NAMESPACE, 'Include')) {
        included = scan.attribute('href') ?? '';
        scan.skip();
      } else this.search(scan);
    }
    text += scan.characters;

    const add = (form: PartLink['form'], spaced: string): void => {
      const url = spaced.trim();
      const part = this.parts.find(url);
      if (part && form === 'include') this.parts.noteIncluded(part);
      this.links.set(tagStart, { form, url, part, tagStart, nameEnd, contentStart, end: scan.position });
      if (!part && form === 'include') this.noteFlaw(tagStart, nameEnd, missingPart(url));
    };
    if (included !== undefined) {
      if (children === 1 && text === '') add('include', included);
      else this.noteFlaw(tagStart, nameEnd, { expected: 'xop:Include alone', actual: 'other content beside it' });
    } else if (children === 0 && isCid(text)) add('text', text);
    else if (children === 0 && text === '' && href !== undefined && isCid(href)) add('href', href);
  }

  private noteFlaw(tagStart: number, nameEnd: number, problem: { expected: string; actual: string }): void {
    const { text } = this.reader;
    const path = text.slice(tagStart + 1, nameEnd).replace(/^.*:/, '');
    this.flaw ??= new ValidationError({ ...problem, path, line: lineAt(text, tagStart) });
  }
}
