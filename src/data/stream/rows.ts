import type { ElementDeclaration } from '../../schema/model.js';
import { Mismatch } from '../../schema/values/primitive.js';
import type { Fields } from '../../support/objects.js';
import { XSI_NAMESPACE } from '../../xml/names.js';
import type { XmlReader } from '../../xml/reader.js';
import { DOCUMENT_SCOPE } from '../../xml/scope.js';
import { localName, type PieceHandler, tagName } from '../../xml/stream/cutter.js';
import { Place } from '../../xml/stream/place.js';
import type { ReaderOptions } from '../../xml/tag-scanner.js';
import { DocumentChecks } from '../checks.js';
import type { FieldValue } from '../identity.js';
import { reporting } from '../mismatch.js';
import type { DataModel } from '../model.js';
import { stepTo } from '../object/entries.js';
import { decodeName, isSchema } from '../open/data-set.js';
import { expandOpenContent, type OpenContent } from '../open/expand.js';
import { type OpenNode, readNode } from '../open/node.js';
import { OpenReader } from '../open/read.js';
import type { ComplexPlan } from '../plan/plans.js';
import { readElement } from '../read/element.js';
import { type ArrayStart, Input, type ReadOptions, type Suspender } from '../read/input.js';
import { LiteralReferences } from '../read/literal-references.js';
import { planOrOpen } from '../read/open-types.js';
import { DanglingReference, MultiReferences } from '../read/references.js';
import { ArrayContent, type Content, ObjectContent } from './content.js';
import { NotStreamable } from './not-streamable.js';
import { collectRows, type RowPath } from './path.js';

export interface RowSettings extends Pick<ReadOptions, 'validate' | 'exactSpace' | 'log' | 'parts'> {
  readonly model: DataModel;
  readonly root: ElementDeclaration;
  readonly path: RowPath;
  readonly openContent: OpenContent | undefined;
  readonly readerOptions: ReaderOptions;
  /** The kind of references that are followed, within one row. */
  readonly references?: 'encoded' | 'literal' | undefined;
  /** Sees each element on the way to the rows or beside them before it is read, and may throw. With false, it is passed over. */
  readonly inspect?: ((xml: string, place: Place) => boolean) | undefined;
}

/** An open element on the path. Its place among them is that of the step which its children may take. */
interface Level {
  readonly place: Place;
  readonly step: Content['last'];
  /** Undefined where no schema describes it. */
  readonly content: Content | undefined;
  /** Its start tag, where it is open content that becomes objects. */
  readonly openTag: string | undefined;
  readonly hasIdentity: boolean;
  /** The inline schema of a DataSet, which comes before its rows. */
  schema?: OpenNode;
}

const WHOLE_PIECE = { offset: 0, outerScope: DOCUMENT_SCOPE };
const MAY_REFER = /ref\s*=/i;

export const isNilTag = (reader: XmlReader): boolean =>
  /^\s*(true|1)\s*$/.test(reader.attribute('nil', XSI_NAMESPACE) ?? '');

/** The general reader takes a suspended element for ended, and its identity constraints must stay in force. */
class SpanningChecks extends DocumentChecks {
  isSuspending = false;

  override leave(value: FieldValue): void {
    if (this.isSuspending) this.isSuspending = false;
    else super.leave(value);
  }
}

/**
 * Reads the content of a root element in pieces, and appends its rows to `rows`. An element on the path is shown to
 * the general reader as empty, and is suspended before its content is judged.
 */
export class RowReader implements PieceHandler, Suspender {
  private readonly levels: Level[] = [];
  private readonly checks = new SpanningChecks();
  private readonly input: Input;
  /** The depth of the element to suspend; zero for none. */
  private suspendsAt = 0;
  private suspended: Pick<Level, 'content' | 'hasIdentity'> | undefined;

  /** @param reader Is on the root's start tag, which its end tag follows. */
  constructor(
    reader: XmlReader,
    private readonly settings: RowSettings,
    private readonly rows: unknown[],
  ) {
    const { model, root } = settings;
    const { references: _kind, ...options } = settings;
    const input = new Input(reader, model, options, this.checks);
    input.suspender = this;
    this.input = input;
    this.readFrom(reader);
    const place = new Place(reader, settings.readerOptions);
    input.drift?.begin(root.name);
    this.suspendsAt = place.depth;
    reporting(
      () => readElement(input, planOrOpen(input, root), undefined),
      root.name,
      () => reader.line,
    );
    this.push(place, [root.name], undefined);
  }

  get isOpen(): boolean {
    return this.levels.length > 0;
  }

  suspendObject(plan: ComplexPlan, object: Fields): boolean {
    return this.suspend(() => new ObjectContent(this.input, plan, object));
  }

  suspendArray(start: ArrayStart): boolean {
    return this.suspend(() => new ArrayContent(this.input, start));
  }

  enter(lead: string, tag: string): boolean {
    const { levels, settings } = this;
    if (levels.length >= settings.path.length || !this.isOnPath(tag)) return false;
    const { place, content, openTag } = this.level;
    const empty = `${lead}${tag}</${tagName(tag)}>${place.endTag}`;
    const reader = place.readChild(empty);
    if (isNilTag(reader)) return false;
    settings.inspect?.(tag, place);
    const inner = new Place(reader, settings.readerOptions);
    this.suspendsAt = inner.depth;
    if (content) this.run(empty, () => content.read());
    const isOpen = content ? this.takesOpenContent(content, reader) : openTag !== undefined;
    this.push(inner, content?.last ?? [reader.name], isOpen ? tag : undefined);
    return true;
  }

  element(lead: string, xml: string): void {
    const { level, settings, rows } = this;
    const { place, content } = level;
    const piece = lead + xml + place.endTag;
    if (settings.inspect?.(xml, place) === false) return;
    if (!content) {
      place.read(piece).skip();
      if (level.openTag !== undefined && this.isOnPath(xml)) this.readOpen(xml);
      return;
    }
    const fresh = this.run(piece, () => content.read());
    if (settings.openContent === 'objects') {
      const reader = localName(xml) === 'schema' ? place.readChild(piece) : undefined;
      if (reader && isSchema(reader)) level.schema = readNode(reader);
      expandOpenContent([fresh], this.input.limits);
    }
    collectRows(fresh, settings.path, this.levels.length - 1, rows);
  }

  leave(lead: string, tag: string): void {
    const { levels, checks } = this;
    const { place, content, hasIdentity } = this.level;
    this.run(lead + tag, () => {
      if (content) content.read();
      else this.input.reader.skip();
      content?.finish();
      if (hasIdentity) checks.leave('complex');
      if (place === levels[0]?.place) checks.finish();
    });
    levels.pop();
  }

  /** Throws the reader's error for a text that ends with `rest`, while elements are open. */
  failAtEnd(rest: string): void {
    this.level.place.read(rest).skip();
  }

  private get level(): Level {
    return this.levels.at(-1) as Level;
  }

  private isOnPath(xml: string): boolean {
    const { content } = this.level;
    const step = this.settings.path[this.levels.length - 1] ?? '';
    const name = localName(xml);
    return content ? name === (content.nameFor(step) ?? name) : step === name || step === decodeName(name);
  }

  private takesOpenContent(content: Content, reader: XmlReader): boolean {
    const layout = content instanceof ObjectContent ? content.plan.layout : undefined;
    return this.settings.openContent === 'objects' && !!layout?.wildcards.length && !layout.findElement(reader);
  }

  private suspend(start: () => Content): boolean {
    const { input, checks } = this;
    if (input.reader.depth !== this.suspendsAt || input.checksOnly) return false;
    checks.isSuspending = checks.identity !== undefined;
    this.suspended = { content: start(), hasIdentity: checks.isSuspending };
    input.reader.skip();
    return true;
  }

  private push(place: Place, step: Level['step'], openTag: string | undefined): void {
    this.levels.push({ place, step, openTag, content: undefined, hasIdentity: false, ...this.suspended });
    this.suspended = undefined;
    this.suspendsAt = 0;
  }

  /** Reads an element that has no schema, inside the start tags around it, which say whether it is a DataSet's row. */
  private readOpen(xml: string): void {
    const { levels, input } = this;
    const at = levels.findLastIndex(({ content }) => content);
    const { place, schema } = levels[at] as Level;
    const whole = levels.slice(at + 1).reduceRight((inner, open) => open.openTag + inner + open.place.endTag, xml);
    const nodes = [...(schema ? [schema] : []), readNode(place.readChild(whole))];
    const object: Fields = {};
    reporting(() => new OpenReader(input.limits, input.integersAsNumbers).readInto(object, nodes));
    collectRows(object, this.settings.path, at, this.rows);
  }

  private readFrom(reader: XmlReader): void {
    const { input, settings } = this;
    input.reader = reader;
    if (!settings.references) return;
    const isEncoded = settings.references === 'encoded';
    if (!isEncoded && !MAY_REFER.test(reader.text)) {
      input.literalReferences = undefined;
      return;
    }
    const piece = this.isOpen ? reader.bookmark() : WHOLE_PIECE;
    if (isEncoded) input.references = new MultiReferences(reader, piece);
    else if (this.isOpen) input.literalReferences = new LiteralReferences(reader, piece);
  }

  /** Runs `work` on a piece of the innermost level, with paths as they are in the whole document. */
  private run<Result>(piece: string, work: () => Result): Result {
    const { input, levels } = this;
    const { place, content } = this.level;
    const reader = place.read(piece);
    this.readFrom(reader);
    input.drift?.resume(
      levels.map(({ step }) => step),
      content?.passed,
    );
    try {
      return work();
    } catch (error) {
      if (error instanceof DanglingReference) throw new NotStreamable('a reference to a value outside its row');
      if (!(error instanceof Mismatch)) throw error;
      const [, key, index] = /^(.*)\[(\d+)\]$/.exec(error.steps.at(-1) ?? '') ?? [];
      if (key) error.steps.splice(-1, 1, stepTo(key, Number(index) - 1 + (content?.passed.get(key) ?? 0)));
      const path = levels.map(({ step: [name, place] }) => stepTo(name, place)).join('/');
      const fail = (): never => {
        throw error;
      };
      return reporting(fail, path, () => reader.line);
    }
  }
}
