import { ANY_TYPE } from '../../schema/built-in-types.js';
import { labelOf, type SchemaType } from '../../schema/model.js';
import { Mismatch, within } from '../../schema/values/primitive.js';
import { cached, defineOwn, type Fields, getOwn, setOwn } from '../../support/objects.js';
import { quote } from '../../support/wording.js';
import { afterSpace, nextMarkup } from '../../xml/code-units.js';
import { captureElement } from '../../xml/fragment.js';
import { parseName } from '../../xml/names.js';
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
import type { Field, Shortcut, Shortcuts, TagForm } from '../plan/shortcuts.js';
import { describeElement, reportContent } from './content-drift.js';
import { readElement } from './element.js';
import { fieldValue, readForm, takeMarkup } from './form.js';
import type { Input } from './input.js';
import { type DeclaredRoute, learnShortcut, type OpenRoute, type Route } from './learn-shortcut.js';
import { openPlan } from './open-types.js';
import { readWildcardElement, reportUnfollowed } from './wildcard.js';

const MANY_FIELDS = 12;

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
export class ContentReader {
  private state: State;
  private readonly slots: Slot[] | undefined;
  private count = 0;
  private hasOpenContent = false;
  // The array that was appended to last: a repeated element nearly always follows itself.
  private arrayProperty: ElementProperty | undefined = undefined;
  private array: unknown[] | undefined = undefined;
  /** A bit for the index of each property that has its array. Properties 32 apart share one. */
  private startedArrays = 0;
  /** The children that have come at this place before. Undefined where none may be taken. */
  private shortcuts: Shortcuts | undefined = undefined;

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
    this.readToEndTag();
    this.finish();
    return this.count;
  }

  /** Reads a piece of content that arrives in many, and keeps no record of its order. `finish` follows the last. */
  readPiece(): void {
    this.readToEndTag();
    this.slots?.splice(0);
  }

  private readToEndTag(): void {
    const { input, plan } = this;
    const { reader } = input;
    const keepSpace = plan.mixed || (input.exactSpace && plan.automaton.root === undefined);
    if (!keepSpace && input.takesShortcuts) this.shortcuts = this.state.shortcuts;
    const takesFields = !input.drift && !this.slots && (input.references?.hasRoom ?? true);
    for (;;) {
      const offset = this.shortcuts ? reader.nextStartTag() : -1;
      const shortcut = offset < 0 ? undefined : this.shortcuts?.find(reader, offset, input.mode, this.state);
      if (shortcut && ((shortcut.field && takesFields && this.takeFields(shortcut.field)) || this.take(shortcut)))
        continue;
      const hasChild = reader.nextChild(keepSpace);
      if (plan.mixed || reader.characters !== '') this.addText(reader.characters);
      if (!hasChild) break;
      this.readChild();
    }
  }

  /** Reads the child that the reader is on, the general way. */
  private readChild(): void {
    const { input, state, shortcuts } = this;
    this.count++;
    const route = this.routeOf(state.predict(input.reader));
    let learnt: Shortcut | undefined;
    if (shortcuts?.isDue()) {
      learnt = learnShortcut(input, this.plan, state, route);
      shortcuts.learn(learnt);
    }
    if ('property' in route) this.readDeclared(route);
    else this.readOpen(route);
    if (shortcuts) this.shortcuts = this.followersOf(learnt?.form, state);
  }

  /** Where the content model has no order to go by, the last child tells best what comes next. */
  private followersOf(form: TagForm | undefined, from: State | undefined): Shortcuts {
    const { state } = this;
    return (state.anyOrder || (state === from && this.hasOpenContent) ? form?.followers : undefined) ?? state.shortcuts;
  }

  /** Returns false, and consumes nothing, where what the object holds by now sends the child another way. */
  private take({ form, from, next = this.state, key, property, rival }: Shortcut): boolean {
    const { input, object } = this;
    if (property) {
      const index = property.many ? this.lengthOf(property) : undefined;
      if (index === undefined ? next.anyOrder && Object.hasOwn(object, key) : index >= property.max) return false;
      let value: unknown;
      try {
        input.drift?.enter(key, index);
        value = readForm(input, form, object);
        input.drift?.leave();
      } catch (error) {
        throw within(error, stepTo(key, index));
      }
      this.store(property, value);
    } else if (rival && !this.isFull(rival)) return false;
    else if (!this.takeOpen(form, key)) return false;
    this.count++;
    this.state = next;
    this.shortcuts = this.followersOf(form, from);
    return true;
  }

  /** Takes this field and those that follow it. Returns false where it has taken none. */
  private takeFields(first: Field): boolean {
    const { input, object, count: before } = this;
    const { reader, mode } = input;
    let { state, count, shortcuts } = this;
    let field: Field | undefined = first;
    let start = reader.position;
    try {
      while (field) {
        const { pattern, key, next }: Field = field;
        const textEnd = nextMarkup(reader, pattern.end);
        if (!pattern.endTag.standsAt(reader, textEnd) || (next.anyOrder && Object.hasOwn(object, key))) break;
        reader.tagStart = start;
        reader.countElements(1);
        const value = fieldValue(input, field, pattern.end, textEnd);
        if (++count > MANY_FIELDS && input.definitionsLeft-- > 0) defineOwn(object, key, value);
        else object[key] = value;
        state = next;
        shortcuts = (next.anyOrder ? field.form.followers : undefined) ?? next.shortcuts;
        reader.position = textEnd + pattern.endTag.length;
        start = afterSpace(reader, reader.position);
        field = shortcuts.find(reader, start, mode, state)?.field;
      }
    } catch (error) {
      throw within(error, stepTo(field?.key ?? '', undefined));
    }
    input.references?.pass(count - before);
    this.count = count;
    this.state = state;
    this.shortcuts = shortcuts;
    return count > before;
  }

  private takeOpen(form: TagForm, key: string): boolean {
    const { input, object } = this;
    if (form.kind === 'markup') {
      const xml = takeMarkup(input, form);
      if (xml !== undefined) this.addOpen(key, xml);
      return xml !== undefined;
    }
    const held = getOwn(object, key);
    if (held !== undefined && !this.plan.layout.openMany) return false;
    const { name } = parseName(key);
    try {
      input.drift?.enter(name);
      this.addOpen(key, readForm(input, form, object));
      input.drift?.leave();
    } catch (error) {
      throw within(error, stepTo(name.slice(0, 200), Array.isArray(held) ? held.length : undefined));
    }
    return true;
  }

  /** Takes `text` as all the content, in place of what the reader has passed over. */
  adopt(text: string): void {
    if (text !== '') this.addText(text);
    this.finish();
  }

  /** Where the current element goes. */
  private routeOf(predicted: Edge | undefined): Route {
    if (predicted) return predicted;
    const { input, plan, state } = this;
    const { reader } = input;
    const property = plan.layout.findElement(reader);
    const edge = property && this.follow(state, property);
    if (edge) return edge;
    const open = state.followWildcard(reader.namespace);
    // Out of order, a declared element still belongs to its property, although a wildcard would take it.
    if (open && (input.validate || !property || this.isFull(property)))
      return { wildcard: open.wildcard, next: open.next, rival: input.validate ? undefined : property };
    if (input.validate && !input.references) throw unexpectedElement(plan.layout, state, reader);

    const { anyOrder } = plan.automaton;
    const stray = property ? undefined : anyOrder.followWildcard(reader.namespace);
    const meant = property ?? (stray ? undefined : misplacedNamesake(plan.layout, reader));
    if (meant && !property && !input.references)
      input.drift?.report(describeElement(meant), describeElement(reader), meant.key);
    const detour = meant && (this.follow(state, meant) ?? this.follow(anyOrder, meant));
    if (detour) return detour;
    if (input.validate) throw unexpectedElement(plan.layout, state, reader);
    input.drift?.reportUnknown(
      `only the elements that ${labelOf(plan.type)} has here`,
      describeElement(reader),
      reader.name,
    );
    return { wildcard: stray?.wildcard, next: state, isUnknown: true };
  }

  private keepAsText(): void {
    reportUnfollowed(this.input);
    this.addOpen(ANY_KEY, captureElement(this.input.reader));
  }

  private follow(state: State, property: ElementProperty): DeclaredRoute | undefined {
    try {
      return state.follow(property);
    } catch (error) {
      const element = openPlan(this.input, property.declaration, error, property.key);
      return { property, element, next: state.after(property), isBroken: true };
    }
  }

  private readOpen({ wildcard, next }: OpenRoute): void {
    const { input } = this;
    this.state = next;
    if (!wildcard) {
      this.keepAsText();
      return;
    }
    input.drift?.enter(input.reader.name);
    const { key, value } = readWildcardElement(input, this.plan, wildcard, this.object);
    input.drift?.leave();
    this.addOpen(key, value);
  }

  private isFull(property: ElementProperty): boolean {
    return !property.many && Object.hasOwn(this.object, property.key);
  }

  private readDeclared({ property, element, next }: Edge): void {
    const { input, object } = this;
    const { key } = property;
    if (next.anyOrder && this.isFull(property)) {
      if (input.validate) throw wrongCount(property, 2);
      input.drift?.report('it once', 'it again', key);
      this.keepAsText();
      return;
    }
    this.state = next;
    const index = property.many ? this.lengthOf(property) : undefined;
    if (index !== undefined && index >= property.max && input.validate) throw wrongCount(property, index + 1);
    let value: unknown;
    try {
      input.drift?.enter(key, index);
      value = readElement(input, element, object);
      input.drift?.leave();
    } catch (error) {
      throw within(error, stepTo(key, index));
    }
    this.store(property, value);
  }

  /** The items that a repeated element has so far. It leaves their array, if there is one, in `array`. */
  private lengthOf(property: ElementProperty): number {
    if (property !== this.arrayProperty) {
      const held = this.mayHaveArray(property) ? getOwn(this.object, property.key) : undefined;
      this.arrayProperty = property;
      this.array = Array.isArray(held) ? held : undefined;
    }
    return this.array?.length ?? 0;
  }

  private mayHaveArray({ index }: ElementProperty): boolean {
    return (this.startedArrays & (1 << (index & 31))) !== 0;
  }

  /** For a repeated element, `lengthOf` comes first. */
  private store({ key, many, index }: ElementProperty, value: unknown): void {
    if (this.input.hiddenType) this.noteHiddenType(key, many ? (this.array?.length ?? 0) : 0);
    if (!many) this.setField(key, value);
    else if (this.array) this.array.push(value);
    else {
      // An array that starts empty takes room for sixteen items.
      this.array = [value];
      this.startedArrays |= 1 << (index & 31);
      setOwn(this.object, key, this.array);
    }
    this.slots?.push({ key, value });
  }

  /**
   * The engine turns an object into a slow table where assignment gives it many properties, unless an earlier object has
   * had the same ones defined.
   */
  private setField(key: string, value: unknown): void {
    if (this.count >= MANY_FIELDS && this.input.definitionsLeft-- > 0) defineOwn(this.object, key, value);
    else setOwn(this.object, key, value);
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

  finish(): void {
    const { plan, object, state, slots } = this;
    if (this.input.validate) {
      if (this.input.references) this.fillOmittedNulls();
      if (!state.final) throw missingElement(state);
      if (state.anyOrder) checkCounts(plan, object);
    } else if (this.input.drift) {
      reportContent(this.input.drift, plan, object, state, { isEncoded: this.input.references !== undefined });
    }
    for (const property of plan.arrays)
      if (!this.mayHaveArray(property) || !Object.hasOwn(object, property.key)) setOwn(object, property.key, []);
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
  if (input.suspender?.suspendObject(plan, object)) return 0;
  return new ContentReader(input, plan, object).read();
}
