import { Envelope, type HeaderBlock } from '../envelope/envelope.js';
import { untrusted } from '../envelope/protection.js';
import type { Limits } from '../support/limits.js';
import { cached } from '../support/objects.js';
import { quote } from '../support/wording.js';
import { applyEdits } from '../xml/edit.js';
import type { Bookmark, XmlReader } from '../xml/reader.js';
import { WSSE, WSU } from './names.js';
import { idIn, SecurityElement } from './security-element.js';

/** It is taken apart before anything is known about its sender. */
const LONGEST_SECURITY_HEADER = 1024 * 1024;

export const isSecurityHeader = ({ namespace, name }: HeaderBlock): boolean =>
  namespace === WSSE && name === 'Security';

/** An envelope with its security header. The same reader parses it for checking and for decoding, so the two cannot differ. */
export class SecuredEnvelope {
  readonly envelope: Envelope;
  readonly security: SecurityElement | undefined;
  /** The other headers. */
  readonly blocks: readonly HeaderBlock[];

  constructor(text: string, limits: Limits) {
    this.envelope = new Envelope(text, limits).open();
    const { headers } = this.envelope;
    const [own, another] = headers.filter((block) => isSecurityHeader(block) && block.forUs);
    if (another) throw untrusted('it has more than one security header');
    this.security = own && new SecurityElement(this.at(own.bookmark), LONGEST_SECURITY_HEADER);
    this.blocks = headers.filter((block) => !isSecurityHeader(block));
  }

  get text(): string {
    return this.envelope.reader.text;
  }

  at(bookmark: Bookmark): XmlReader {
    return this.envelope.reader.reopen(bookmark);
  }

  /** SOAP 1.1 lets elements follow the Body. Nothing protects them, and SOAP encoding could link to them. */
  refuseTrailers(): void {
    const scan = this.at(this.envelope.root);
    while (scan.nextChild()) {
      if (scan.tagStart > this.envelope.body.offset) throw untrusted(`its Body is followed by ${quote(scan.name)}`);
      scan.skip();
    }
  }

  /** The elements that have ids. Data may repeat a plain `Id`, so that is refused only where something refers to it. */
  findIds(): (id: string) => Bookmark | undefined {
    const places = new Map<string, Bookmark[]>();
    const reserved = new Set<string>();
    const scan = this.at(this.envelope.root);
    while (scan.depth > 0) {
      const id = scan.nextChild() ? idIn(scan.attributes) : undefined;
      if (id === undefined) continue;
      const namesakes = cached(places, id, () => []);
      if (namesakes.length < 2) namesakes.push(scan.bookmark());
      if (scan.attribute('Id', WSU) !== undefined) reserved.add(id);
    }
    const find = (id: string): Bookmark | undefined => {
      const [only, another] = places.get(id) ?? [];
      if (another) throw untrusted(`it has the id ${quote(id)} more than once`);
      return only;
    };
    for (const id of reserved) find(id);
    return find;
  }

  /** The text without security headers, and without these others. Its lines keep their numbers. */
  without(blocks: readonly HeaderBlock[]): string {
    const edits = [...this.envelope.headers.filter(isSecurityHeader), ...blocks].map(({ bookmark }) => {
      const reader = this.at(bookmark);
      reader.skip();
      const [start, end] = [bookmark.offset, reader.position];
      return { start, end, text: this.text.slice(start, end).replace(/[^\n]+/g, '') };
    });
    return applyEdits(this.text, edits);
  }
}
