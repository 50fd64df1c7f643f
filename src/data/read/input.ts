import type { SchemaType } from '../../schema/model.js';
import type { ParseContext } from '../../schema/values/codec.js';
import type { Binary } from '../../support/late-values.js';
import type { Limits } from '../../support/limits.js';
import type { Fields } from '../../support/objects.js';
import type { IncomingParts } from '../../xml/incoming-parts.js';
import type { PartLink, PartLinks } from '../../xml/part-links.js';
import type { XmlReader } from '../../xml/reader.js';
import { DocumentChecks } from '../checks.js';
import type { DriftLog } from '../drift.js';
import type { FieldValue } from '../identity.js';
import type { DataModel } from '../model.js';
import type { ArrayPlan, ComplexPlan, ElementPlan } from '../plan/plans.js';
import { missing } from './linked-parts.js';
import type { LiteralReferences } from './literal-references.js';
import { checkingContext } from './odd-values.js';
import type { MultiReferences } from './references.js';

export interface ReadOptions {
  /** False reads leniently: unknown elements land in `$any`, and order, missing elements and facets are forgiven. */
  readonly validate: boolean;
  /** White space counts exactly as XML Schema says. In a message, indentation inside an empty type is forgiven. */
  readonly exactSpace?: boolean;
  /** Set for a SOAP-encoded message. */
  readonly references?: MultiReferences | undefined;
  /** Set where a reply or a document is read leniently, but never for a request. Odd values are then read too. */
  readonly log?: DriftLog | undefined;
  /** Set for a literal reply that is read leniently. */
  readonly literalReferences?: LiteralReferences | undefined;
  /** Set where elements of the message point to MIME parts. */
  readonly links?: PartLinks | undefined;
  /** Set for a whole message, even one with no MIME parts: a `swaRef` must then lead to one of them. */
  readonly parts?: IncomingParts | undefined;
  /** May give the value that the reader's element, which has attributes, only refers to. */
  readonly standIn?: ((reader: XmlReader) => unknown) | undefined;
}

const bit = (trait: unknown, place: number): number => (trait ? 1 << place : 0);

/** What the start tag of an array says of its items. */
export interface ArrayStart {
  readonly plan: ArrayPlan;
  readonly item: ElementPlan;
  readonly sizes: readonly number[];
  readonly impliedType: SchemaType | undefined;
  /** Each item may give its type by its name. */
  readonly isUntyped: boolean;
}

/** Takes over an element whose content has yet to arrive. With true, it has moved the reader past the end tag. */
export interface Suspender {
  suspendObject(plan: ComplexPlan, object: Fields): boolean;
  suspendArray(start: ArrayStart): boolean;
}

/** The state of one read. */
export class Input implements ParseContext {
  readonly validate: boolean;
  readonly exactSpace: boolean;
  references: MultiReferences | undefined;
  readonly log: DriftLog | undefined;
  /** The log, where somebody listens to it. */
  readonly drift: DriftLog | undefined;
  /** Where somebody listens, values are tried in this context first. Otherwise it is the input itself. */
  readonly checking: ParseContext;
  literalReferences: LiteralReferences | undefined;
  readonly links: PartLinks | undefined;
  readonly parts: IncomingParts | undefined;
  readonly standIn: ReadOptions['standIn'];
  readonly limits: Limits;
  readonly integersAsNumbers: boolean;
  /** Equal for reads that make the same of any tag. */
  readonly mode: number;
  /** Left by an element whose `xsi:type` its value cannot show, for the container to keep. */
  hiddenType: SchemaType | undefined = undefined;
  /** How many more properties of wide objects are defined, and not assigned. That is slower, and only the first few need it. */
  definitionsLeft = 256;
  /** Left by an element for the identity constraints. */
  fieldValue: FieldValue = 'complex';
  /** The link that is being followed. */
  link: PartLink | undefined = undefined;
  /** The items that sparse arrays have left out so far, where there are no `references` to count them. */
  impliedItems = 0;
  /** Set inside an element that is kept as XML text: its content is only checked, and the values are dropped. */
  checksOnly = false;
  /** Set where rows are streamed. Each piece then has a reader and references of its own. */
  suspender: Suspender | undefined = undefined;

  constructor(
    public reader: XmlReader,
    readonly model: DataModel,
    readonly options: ReadOptions,
    readonly checks = new DocumentChecks(),
  ) {
    this.validate = options.validate;
    this.exactSpace = options.exactSpace ?? false;
    this.references = options.references;
    this.links = options.links;
    this.parts = options.parts;
    this.standIn = options.standIn;
    this.limits = reader.limits;
    this.integersAsNumbers = model.integersAsNumbers;
    this.log = options.validate ? undefined : options.log;
    this.drift = this.log?.isHeard ? this.log : undefined;
    this.checking = this.drift ? checkingContext(this) : this;
    this.literalReferences = options.literalReferences;
    this.mode =
      bit(this.validate, 0) |
      bit(this.exactSpace, 1) |
      bit(this.references, 2) |
      bit(this.log, 3) |
      bit(this.drift, 4) |
      bit(this.literalReferences, 5) |
      bit(this.standIn, 6);
  }

  /** Shortcuts know nothing of identity constraints and MIME parts. */
  get takesShortcuts(): boolean {
    return !this.checks.identity && !this.links;
  }

  resolvePrefix(prefix: string): string | undefined {
    return this.reader.resolvePrefix(prefix);
  }

  attachmentAt(url: string): Binary | undefined {
    if (!this.parts) return undefined;
    const part = this.parts.find(url);
    if (!part) throw missing(url);
    return this.parts.bytes(part);
  }

  noteId(kind: 'ID' | 'IDREF', id: string): void {
    this.checks.noteId(kind, id);
  }
}
