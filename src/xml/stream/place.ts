import { XmlReader } from '../reader.js';
import type { NamespaceScope } from '../scope.js';
import type { ReaderOptions } from '../tag-scanner.js';
import { tagName } from './cutter.js';

/** An element whose content arrives in pieces. */
export class Place {
  readonly endTag: string;
  readonly depth: number;
  private readonly scope: NamespaceScope;
  /** Stand-ins for the elements around it, so that `maxDepth` counts as in the whole document. */
  private readonly opening: string;

  /** @param reader Is on the start tag. */
  constructor(
    reader: XmlReader,
    private readonly options: ReaderOptions,
  ) {
    const name = tagName(reader.text.slice(reader.tagStart));
    this.endTag = `</${name}>`;
    this.depth = reader.depth;
    this.scope = reader.scope;
    this.opening = `${'<_>'.repeat(this.depth - 1)}<${name}>`;
  }

  /** A reader inside the element, before `content`. It has a copy of that, so its strings keep no chunk alive. */
  read(content: string): XmlReader {
    const reader = new XmlReader(this.opening + content, this.options, { offset: 0, outerScope: this.scope });
    reader.countElements(-this.depth);
    reader.nextChild();
    while (reader.depth < this.depth) reader.nextChild();
    return reader;
  }

  /** A reader on the first start tag in `content`. */
  readChild(content: string): XmlReader {
    const reader = this.read(content);
    reader.nextChild();
    return reader;
  }
}
