import type { FormatContext, SimpleCodec } from '../../schema/values/codec.js';
import { Mismatch } from '../../schema/values/primitive.js';
import { checkHeap } from '../../support/heap.js';
import { DEFAULT_LIMITS, type Limits } from '../../support/limits.js';
import { SLICE } from '../../support/long-text.js';
import { cached, type Fields } from '../../support/objects.js';
import { quote } from '../../support/wording.js';
import {
  describeCharacter,
  escapeAttribute,
  escapeText,
  findForbiddenCharacter,
  isPlainText,
  namespaceDeclaration,
} from '../../xml/escape.js';
import { XMLNS_NAMESPACE, type XmlName } from '../../xml/names.js';
import { DocumentChecks } from '../checks.js';
import type { FieldValue } from '../identity.js';
import type { DataModel } from '../model.js';
import type { ElementPlan, TypePlan } from '../plan/plans.js';
import type { EncodedRuns } from './encoded-runs.js';
import type { SoapEncoder } from './encoder.js';
import type { OutgoingParts } from './parts.js';
import { makePrefix, makeTags, type Prefix, type PrefixTable, type Tags } from './prefixes.js';
import type { StreamedRoot } from './streamed-rows.js';

/** The types whose values may have undeclared properties, which are left out: all, or those made from TypeScript. */
export type Dropping = 'all' | 'structural';

export interface WriteOptions {
  /** By default, an undeclared property is refused. */
  readonly dropping?: Dropping | undefined;
  /** False forgives missing elements, order and facets, and lets `$any` stand anywhere. */
  readonly validate: boolean;
  /** A number or a boolean may be a string with its spelling. The default is `true`. */
  readonly takesSpellings?: boolean | undefined;
  readonly limits?: Limits;
  /** One level of indentation. Mixed content is never indented. */
  readonly indent?: string;
  readonly prefixes?: PrefixTable;
  /** As `prefixes`, but its default namespace is declared and undeclared on each element that needs that. */
  readonly chosenPrefixes?: PrefixTable | undefined;
  /** The text will stand inside an element that has a default namespace. */
  readonly inheritsDefault?: boolean;
  /** Set for a SOAP-encoded message. */
  readonly encoder?: SoapEncoder | undefined;
  /** Set where the result goes to the wire as it is. It then has marks in place of these. */
  readonly runs?: EncodedRuns | undefined;
  /** Set for a message, which can have MIME parts. */
  readonly parts?: OutgoingParts | undefined;
  /** An empty `ds:Signature` is written where the schema requires one and the value has none. */
  readonly awaitsSignature?: boolean | undefined;
  /** May give the attributes of an empty element that refers to an object, in place of the object. */
  readonly standIn?: ((object: Fields) => string | undefined) | undefined;
}

/** As many prefixes as any root can declare. */
export const FEW_PREFIXES = 32;

const PART_LENGTH = 1 << 15;

function checkCharacters(text: string): string {
  const index = findForbiddenCharacter(text);
  if (index < 0) return text;
  throw new Mismatch('text that XML can carry', `the character ${describeCharacter(text, index)}`);
}

export function contentText(text: string): string {
  return isPlainText(text) ? text : escapeText(checkCharacters(text));
}

/** A section cannot hold its own end, and a parser would turn a carriage return in it into a line feed. */
export function cdataText(text: string): string {
  const content = checkCharacters(text).replaceAll(']]>', ']]]]><![CDATA[>').replaceAll('\r', ']]>&#13;<![CDATA[');
  return `<![CDATA[${content}]]>`;
}

export function attributeText(text: string): string {
  return isPlainText(text) ? text : escapeAttribute(checkCharacters(text));
}

export function escapedValue(output: Output, codec: SimpleCodec, text: string): string {
  if (!codec.freeText) return text;
  return text.length > SLICE ? output.longContent(text) : contentText(text);
}

/** The state of one write. Prefixes are collected on the way, and declared on the root afterwards. */
export class Output implements FormatContext {
  /** What has been written since the last part was set aside. */
  text = '';
  depth = 0;
  /** A line end and the indentation of the next child, or '' where none is written. */
  margin: string;
  /** Left by an element for the identity constraints. */
  fieldValue: FieldValue = 'complex';
  /** Something in no namespace was written, which a default namespace on the root would capture. */
  usesNoNamespace = false;
  /** The default namespace at the place that is being written. Undefined before the root, if it inherits one. */
  currentDefault: string | undefined;
  /** Elements declare the default namespace themselves, through `declareDefault`. */
  readonly scopesDefault: boolean;
  readonly takesSpellings: boolean;
  readonly validate: boolean;
  readonly limits: Limits;
  readonly indent: string;
  readonly encoder: SoapEncoder | undefined;
  readonly parts: OutgoingParts | undefined;
  readonly standIn: WriteOptions['standIn'];
  readonly awaitsSignature: boolean | undefined;
  readonly dropping: Dropping | undefined;
  readonly checks = new DocumentChecks();
  /** Set once a gap has been left for an async iterable. */
  streamed: StreamedRoot | undefined = undefined;
  /** The declarations that the encoded runs may use. Only the root can have those. */
  declarationsInRuns: readonly string[] | undefined = undefined;
  private setAside = '';
  private runs: EncodedRuns | undefined;
  private readonly table: PrefixTable;
  private readonly used: Prefix[] = [];
  private manyUsed: Set<Prefix> | undefined = undefined;
  private lastUsed: Prefix | undefined = undefined;
  private extraPrefixes: Map<string, Prefix> | undefined = undefined;
  private firstPlans: Map<object, TypePlan> | undefined = undefined;

  constructor(
    readonly model: DataModel,
    options: WriteOptions,
  ) {
    this.validate = options.validate;
    this.takesSpellings = options.takesSpellings ?? true;
    this.limits = options.limits ?? DEFAULT_LIMITS;
    this.indent = options.indent ?? '';
    this.margin = this.indent && '\n';
    this.encoder = options.encoder;
    this.parts = options.parts;
    this.runs = options.runs;
    this.awaitsSignature = options.awaitsSignature;
    this.standIn = options.standIn;
    this.dropping = options.dropping;
    this.table = options.chosenPrefixes ?? options.prefixes ?? model.prefixes;
    this.scopesDefault = options.chosenPrefixes !== undefined && this.table.defaultNamespace !== '';
    this.currentDefault = this.scopesDefault ? (options.inheritsDefault ? undefined : '') : this.table.defaultNamespace;
  }

  /** The declarations that the root needs. */
  get declarations(): string[] {
    return [...this.used, ...(this.extraPrefixes?.values() ?? [])].map(({ declaration }) => declaration);
  }

  /** All that has been written. */
  get result(): string {
    return this.setAside + this.text;
  }

  /** Whether a simple value needs nothing but its tags. */
  get takesLeaves(): boolean {
    return this.margin === '' && !this.encoder && !this.checks.identity && !this.scopesDefault;
  }

  /** Whether tags may go into runs, where their prefixes can only be declared on the root. */
  get takesBytes(): boolean {
    return this.runs !== undefined && this.used.length + (this.extraPrefixes?.size ?? 0) <= FEW_PREFIXES;
  }

  /** Only where `takesBytes` holds. */
  writeBytes(bytes: Buffer): void {
    this.declarationsInRuns = this.declarations;
    this.text += this.runs?.hold(bytes) ?? bytes.toString();
  }

  /** Turns a long text's many pieces into one while they are young, which spares the collector from moving them all. */
  itemWritten(): void {
    if (this.text.length < PART_LENGTH) return;
    // Reading a character makes the engine join the pieces.
    this.text.charCodeAt(0);
    const runs = this.takesBytes ? this.runs : undefined;
    if (runs) this.declarationsInRuns = this.declarations;
    this.setAside += runs?.take(this.text) ?? this.text;
    if (!runs) checkHeap(2 * this.setAside.length);
    this.text = '';
  }

  /** As `contentText`. Escaping may make a text five times as long, so the result goes to the runs if there are any. */
  longContent(text: string): string {
    const { runs } = this;
    if (!runs) return contentText(text);
    checkCharacters(text);
    let marks = '';
    for (let start = 0; start < text.length; ) {
      const splitsPair = (text.codePointAt(start + SLICE - 1) ?? 0) > 0xffff;
      const end = start + SLICE + (splitsPair ? 1 : 0);
      marks += runs.take(escapeText(text.slice(start, end)));
      start = end;
    }
    return marks;
  }

  /** Hands over what has been written, for a message that is sent as it is made. */
  takeText(): string {
    const { result } = this;
    this.setAside = '';
    this.text = '';
    this.runs = undefined;
    return result;
  }

  noteId(kind: 'ID' | 'IDREF', id: string): void {
    this.checks.noteId(kind, id);
  }

  /** Whether `value` is written as the type that it had the first time. Only then may a link stand for it. */
  keepsType(value: object, plan: TypePlan): boolean {
    this.firstPlans ??= new Map();
    return cached(this.firstPlans, value, () => plan) === plan;
  }

  /** For a QName in a value. */
  qualify(namespace: string, name: string): string {
    if (namespace === this.currentDefault) return name;
    if (namespace === '' && this.scopesDefault) {
      const reason = `the name ${quote(name)} is in no namespace, and cannot be written under a default one; in the option prefixes, give ${this.table.defaultNamespace} a prefix`;
      throw new Mismatch('a name in a namespace', quote(name), reason);
    }
    this.usesNoNamespace ||= namespace === '';
    return this.attributeName(namespace, name);
  }

  /** In the start tag of an element of this namespace, declares the default namespace that its tag needs. */
  declareDefault(namespace: string): void {
    const wanted = namespace === this.table.defaultNamespace ? namespace : '';
    const hasPrefix = namespace !== wanted;
    if (wanted === this.currentDefault || (hasPrefix && this.currentDefault !== undefined)) return;
    this.text += namespaceDeclaration('', wanted);
    this.currentDefault = wanted;
  }

  attributeName(namespace: string, name: string): string {
    if (namespace === '') return name;
    const known = this.table.prefixOf(namespace);
    if (known) this.use(known);
    return `${(known ?? this.extraPrefix(namespace)).prefix}:${name}`;
  }

  tagsOf(element: ElementPlan): Tags {
    let { tags } = element;
    if (tags?.table !== this.table) {
      tags = this.tagsNamed(element);
      element.tags = tags;
    } else if (tags.prefix !== this.lastUsed && tags.prefix) this.use(tags.prefix);
    return tags;
  }

  tagsNamed({ namespace, name }: XmlName): Tags {
    const isDefault = namespace === this.table.defaultNamespace;
    this.usesNoNamespace ||= namespace === '' && !isDefault;
    const tag = isDefault ? name : this.attributeName(namespace, name);
    const prefix = isDefault ? undefined : this.table.prefixOf(namespace);
    // Only tags that depend on the table alone may be used again.
    const table = isDefault || prefix ? this.table : undefined;
    return makeTags(tag, table, prefix);
  }

  private use(prefix: Prefix): void {
    this.lastUsed = prefix;
    if (this.used.length >= FEW_PREFIXES) this.manyUsed ??= new Set(this.used);
    if (this.manyUsed ? this.manyUsed.has(prefix) : this.used.includes(prefix)) return;
    this.used.push(prefix);
    this.manyUsed?.add(prefix);
  }

  private extraPrefix(namespace: string): Prefix {
    this.extraPrefixes ??= new Map();
    let prefix = this.extraPrefixes.get(namespace);
    if (!prefix) {
      if (namespace === XMLNS_NAMESPACE) throw new Mismatch('a namespace that is not reserved', namespace);
      let name = `q${this.extraPrefixes.size + 1}`;
      while (this.table.isTaken(name)) name += '_';
      prefix = makePrefix(name, checkCharacters(namespace));
      this.extraPrefixes.set(namespace, prefix);
    }
    return prefix;
  }
}
