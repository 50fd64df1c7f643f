import { ANY_TYPE } from '../../schema/built-in-types.js';
import { labelOf, type SchemaType } from '../../schema/model.js';
import type { SimpleCodec } from '../../schema/values/codec.js';
import { Mismatch, within } from '../../schema/values/primitive.js';
import type { Wildcard } from '../../schema/wildcard.js';
import { cached, type Fields, getOwn, setOwn } from '../../support/objects.js';
import { quote } from '../../support/wording.js';
import { captureElement } from '../../xml/fragment.js';
import type { XmlReader } from '../../xml/reader.js';
import { isBlank } from '../../xml/scanner.js';
import { checkCounts } from '../counts.js';
import { missingElement, unexpectedElement, wrongCount } from '../mismatch.js';
import { annotate, annotationsOf } from '../object/data-object.js';
import { stepTo } from '../object/entries.js';
import { recordOrder, type Slot } from '../object/order.js';
import type { Edge, State } from '../plan/automaton.js';
import { ANY_KEY, type ElementProperty, type Layout, TEXT_KEY } from '../plan/layout.js';
import type { ComplexPlan } from '../plan/plans.js';
import { describeElement, reportContent } from './content-drift.js';
import { readElement } from './element.js';
import type { Input } from './input.js';
import { openPlan } from './open-types.js';
import { readRecord } from './record.js';
import { parseValue } from './simple.js';
import { readWildcardElement, reportUnfollowed } from './wildcard.js';

/** After this many items of an array that were no plain records, the rest are not tried as such. */
const MOST_ODD_ITEMS = 16;

function arrayAt(object: Fields, key: string): unknown[] {
  const existing = getOwn(object, key);
  if (Array.isArray(existing)) return existing;
  const created: unknown[] = [];
  setOwn(object, key, created);
  return created;
}

function keepHiddenType(object: Fields, key: string, index: number, type: SchemaType): void {
  const annotations = annotationsOf(object) ?? {};
  annotations.types ??= new Map();
  cached(annotations.types, key, () => [])[index] = type;
  annotate(object, annotations);
}

/** Senders often get `elementFormDefault` wrong, or put every child in one of the contract's namespaces. */
function misplacedNamesake(layout: Layout, reader: XmlReader): ElementProperty | undefined {
  const [namesake, another] = layout.elementsNamed(reader.name);
  if (!namesake || another) return undefined;
  const { namespace } = reader;
  const isOurs =
    namespace === '' ||
    namesake.namespace === '' ||
    layout.schemas.index.files.some((file) => file.namespace === namespace);
  return isOurs ? namesake : undefined;
}

/** Reads the children and the text of one element into its object. */
class ContentReader {
  private state: State;
  private readonly slots: Slot[] | undefined;
  private count = 0;
  private hasOpenContent = false;
  // The array that was appended to last: a repeated element nearly always follows itself.
  private arrayProperty: ElementProperty | undefined = undefined;
  private array: unknown[] | undefined = undefined;

  constructor(
    private readonly input: Input,
    private readonly plan: ComplexPlan,
    private readonly object: Fields,
  ) {
    // In SOAP encoding, the members of a structure come in any order.
    this.state = input.references ? plan.automaton.anyOrder : plan.automaton.start;
    this.slots = plan.sequenced || (plan.layout.unordered && input.exactSpace) ? [] : undefined;
  }

  read(): number {
    const { input, plan } = this;
    const { reader } = input;
    const keepSpace = plan.mixed || (input.exactSpace && plan.automaton.root === undefined);
    const takesLeaves = !plan.mixed && !input.checks.identity && !input.links;
    let patience = takesLeaves && !plan.layout.interleaved && !input.standIn && !input.references ? MOST_ODD_ITEMS : 0;
    for (;;) {
      const leaf = takesLeaves ? this.state.takeLeaf(reader) : undefined;
      if (leaf) {
        this.count++;
        this.readDeclared(leaf, leaf.codec);
        continue;
      }
      if (patience > 0 && this.takeRecord()) continue;
      const hasChild = reader.nextChild(keepSpace);
      if (plan.mixed || reader.characters !== '') this.addText(reader.characters);
      if (!hasChild) break;
      this.count++;
      const predicted = this.state.predict(reader);
      if (predicted && predicted.property === this.arrayProperty) patience--;
      const edge = predicted ?? this.findEdge();
      if (edge) this.readDeclared(edge);
    }
    this.finish();
    return this.count;
  }

  /** Takes `text` as all the content, in place of what the reader has passed over. */
  adopt(text: string): void {
    if (text !== '') this.addText(text);
    this.finish();
  }

  /** Takes the next child, if it is a record that has come here before. */
  private takeRecord(): boolean {
    const { input, object } = this;
    for (const { property, element, next } of this.state.anyOrder ? [] : this.state.predictions) {
      const { key, many, max } = property;
      const { record } = element;
      if (!record || (property === this.arrayProperty && this.array?.length === max)) continue;
      const value = readRecord(input, record, object);
      if (!value) continue;
      this.count++;
      this.state = next;
      if (many) this.arrayOf(property).push(value);
      else setOwn(object, key, value);
      this.slots?.push({ key, value });
      return true;
    }
    return false;
  }

  private arrayOf(property: ElementProperty): unknown[] {
    if (!this.array || property !== this.arrayProperty) {
      this.arrayProperty = property;
      this.array = arrayAt(this.object, property.key);
    }
    return this.array;
  }

  /** Returns undefined where it has read the element itself, as open or unknown content. */
  private findEdge(): Edge | undefined {
    const { input, plan, state } = this;
    const { reader } = input;
    const property = plan.layout.findElement(reader);
    const edge = property && this.follow(state, property);
    if (edge) return edge;
    const open = state.followWildcard(reader.namespace);
    // Out of order, a declared element still belongs to its property, although a wildcard would take it.
    if (open && (input.validate || !property || this.isFull(property))) {
      this.state = open.next;
      this.readOpen(open.wildcard);
      return undefined;
    }
    if (input.validate && !input.references) throw unexpectedElement(plan.layout, state, reader);

    const { anyOrder } = plan.automaton;
    const stray = property ? undefined : anyOrder.followWildcard(reader.namespace);
    const meant = property ?? (stray ? undefined : misplacedNamesake(plan.layout, reader));
    if (meant && !property && !input.references)
      input.drift?.report(describeElement(meant), describeElement(reader), meant.key);
    if (meant) return this.follow(state, meant) ?? this.follow(anyOrder, meant);
    if (input.validate) throw unexpectedElement(plan.layout, state, reader);
    input.drift?.reportUnknown(
      `only the elements that ${labelOf(plan.type)} has here`,
      describeElement(reader),
      reader.name,
    );
    if (stray) this.readOpen(stray.wildcard);
    else this.keepAsText();
    return undefined;
  }

  private keepAsText(): void {
    reportUnfollowed(this.input);
    this.addOpen(ANY_KEY, captureElement(this.input.reader));
  }

  private follow(state: State, property: ElementProperty): Edge | undefined {
    try {
      return state.follow(property);
    } catch (error) {
      const element = openPlan(this.input, property.declaration, error, property.key);
      return { property, element, next: state.after(property) };
    }
  }

  private readOpen(wildcard: Wildcard): void {
    const { input } = this;
    input.drift?.enter(input.reader.name);
    const { key, value } = readWildcardElement(input, this.plan, wildcard, this.object);
    input.drift?.leave();
    this.addOpen(key, value);
  }

  private isFull(property: ElementProperty): boolean {
    return !property.many && Object.hasOwn(this.object, property.key);
  }

  /** @param taken The codec of a leaf whose text the reader holds already. */
  private readDeclared({ property, element, next }: Edge, taken?: SimpleCodec): void {
    const { input, object } = this;
    const { key } = property;
    if (next.anyOrder && this.isFull(property)) {
      if (input.validate) throw wrongCount(property, 2);
      input.drift?.report('it once', 'it again', key);
      this.keepAsText();
      return;
    }
    this.state = next;
    const array = property.many ? this.arrayOf(property) : undefined;
    if (array && array.length >= property.max && input.validate) throw wrongCount(property, array.length + 1);

    let value: unknown;
    try {
      input.drift?.enter(key, array?.length);
      value = taken ? parseValue(input, taken, input.reader.characters) : readElement(input, element, object);
      input.drift?.leave();
    } catch (error) {
      throw within(error, stepTo(key, array?.length));
    }
    this.noteHiddenType(key, array?.length ?? 0);
    if (array) array.push(value);
    else setOwn(object, key, value);
    this.slots?.push({ key, value });
  }

  private noteHiddenType(key: string, index: number): void {
    const { input } = this;
    if (input.hiddenType === undefined) return;
    keepHiddenType(this.object, key, index, input.hiddenType);
    input.hiddenType = undefined;
  }

  private addOpen(key: string, value: unknown): void {
    const { object } = this;
    const index = key === ANY_KEY || this.plan.layout.openMany ? arrayAt(object, key).push(value) - 1 : undefined;
    if (index === undefined) setOwn(object, key, value);
    this.noteHiddenType(key, index ?? 0);
    this.slots?.push({ key, value });
    this.hasOpenContent = true;
  }

  private addText(text: string): void {
    const { plan } = this;
    if (!plan.mixed && this.input.validate) {
      throw new Mismatch(
        plan.automaton.root ? 'only elements' : 'no content',
        `the text ${quote(text.trim() || text)}`,
      );
    }
    if (!plan.mixed) this.input.drift?.report(plan.automaton.root ? 'only elements' : 'no content', text);
    arrayAt(this.object, TEXT_KEY).push(text);
    this.slots?.push({ key: TEXT_KEY, value: text });
  }

  /** Mixed content has a run before each child, be it empty. The empty ones at the end say nothing. */
  private trimText(): void {
    const runs = arrayAt(this.object, TEXT_KEY);
    while (runs.at(-1) === '') runs.pop();
    const isIndentation =
      this.plan.type === ANY_TYPE && !this.input.exactSpace && this.count > 0 && isBlank(runs.join(''));
    if (runs.length === 0 || isIndentation) delete this.object[TEXT_KEY];
  }

  /** SOAP encoding lets a sender leave out a null. */
  private fillOmittedNulls(): void {
    for (const { key, min, many, declaration } of this.plan.layout.elements) {
      if (min > 0 && !many && declaration.nillable && !Object.hasOwn(this.object, key)) setOwn(this.object, key, null);
    }
  }

  private finish(): void {
    const { plan, object, state, slots } = this;
    if (this.input.validate) {
      if (this.input.references) this.fillOmittedNulls();
      if (!state.final) throw missingElement(state);
      if (state.anyOrder) checkCounts(plan, object);
    } else if (this.input.drift) {
      reportContent(this.input.drift, plan, object, state, { isEncoded: this.input.references !== undefined });
    }
    for (const property of plan.arrays) if (property !== this.arrayProperty) arrayAt(object, property.key);
    if (!slots) return;
    if (plan.mixed) this.trimText();
    const needsOrder = plan.mixed || this.hasOpenContent || plan.layout.interleaved || plan.layout.unordered;
    if (needsOrder && slots.some(({ key }) => key !== slots[0]?.key)) recordOrder(object, { slots, deliberate: false });
  }
}

export function adoptText(input: Input, plan: ComplexPlan, object: Fields, text: string): void {
  new ContentReader(input, plan, object).adopt(text);
}

/** Returns the number of children. */
export function readChildren(input: Input, plan: ComplexPlan, object: Fields): number {
  return new ContentReader(input, plan, object).read();
}
