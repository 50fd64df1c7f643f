import type { SchemaType } from '../../schema/model.js';
import type { SimpleCodec } from '../../schema/values/codec.js';
import { within } from '../../schema/values/primitive.js';
import { ANYTHING_LAX } from '../../schema/wildcard.js';
import { isCdata } from '../../support/cdata.js';
import type { Fields } from '../../support/objects.js';
import { SIGNATURE_NAMESPACE, type XmlName } from '../../xml/names.js';
import { checkCounts } from '../counts.js';
import { missingElement, unexpectedElement, wrongCount } from '../mismatch.js';
import { arrange } from '../object/arrange.js';
import { annotationsOf } from '../object/data-object.js';
import { type Entry, fieldOf, possibleElements, requireArray, stepTo } from '../object/entries.js';
import type { State } from '../plan/automaton.js';
import { ANY_KEY, type ElementProperty, TEXT_KEY } from '../plan/layout.js';
import type { ComplexPlan, ElementPlan } from '../plan/plans.js';
import { writeElement } from './element.js';
import { cdataText, contentText, escapedValue, type Output } from './output.js';
import { endAfter, startAfter, type Tags } from './prefixes.js';
import { writeRecord } from './record.js';
import { writeRecordBytes } from './record-bytes.js';
import { leaveGap, mayStream } from './streamed-rows.js';
import { writeFragment, writeOpenElement } from './wildcard.js';

const FEW_ITEMS = 8;

/** Writes one object's children, checking each against the content model as it goes. */
class ContentWriter {
  isEmpty = true;
  /** What must be written before anything else: the end of the start tag, or of a leaf. */
  owed = '>';
  private state: State;
  private readonly hiddenTypes: Map<string, (SchemaType | undefined)[]> | undefined;

  constructor(
    private readonly output: Output,
    private readonly plan: ComplexPlan,
    private readonly object: Fields,
    hiddenTypes: ContentWriter['hiddenTypes'],
  ) {
    this.state = output.validate ? plan.automaton.start : plan.automaton.anyOrder;
    this.hiddenTypes = hiddenTypes;
  }

  /** False where a gap was left for the rest of the content. */
  writeInSchemaOrder(): boolean {
    const { plan, object } = this;
    for (const property of possibleElements(object, plan)) {
      const held = fieldOf(object, plan, property.key);
      if (held === undefined) continue;
      if (property.many) {
        if (!Array.isArray(held) && mayStream(this.output, held)) {
          this.beforeChild();
          leaveGap(this.output, this, { plan, object }, property, held);
          return false;
        }
        const items = requireArray(held, property.key);
        this.writeItems(property, items);
      } else this.writeDeclared(property, held, undefined);
    }
    return true;
  }

  writeChild(property: ElementProperty, value: unknown, index: number | undefined): void {
    this.writeDeclared(property, value, index);
    this.beforeChild();
  }

  writeArranged(): void {
    for (const entry of arrange(this.object, this.plan)) {
      if (entry.property) this.writeDeclared(entry.property, entry.value, entry.index);
      else if (entry.name) this.writeUndeclared(entry, entry.name);
      else this.writeRun(entry);
    }
  }

  finish(): void {
    if (!this.output.validate) return;
    if (!this.state.final && !this.passSignature()?.final) throw missingElement(this.state);
    if (this.state.anyOrder) checkCounts(this.plan, this.object);
  }

  /** Holds the place of a signature that must come next and is made later. Gives the state after it. */
  private passSignature(): State | undefined {
    if (!this.output.awaitsSignature) return undefined;
    for (const expected of this.state.expected({ requiredOnly: true })) {
      const isWildcard = 'namespaces' in expected;
      const isSignature = isWildcard
        ? !expected.negated && expected.namespaces.includes(SIGNATURE_NAMESPACE)
        : expected.namespace === SIGNATURE_NAMESPACE && expected.name === 'Signature';
      if (!isSignature) continue;
      this.state = isWildcard
        ? (this.state.followWildcard(SIGNATURE_NAMESPACE)?.next ?? this.state)
        : this.state.after(expected);
      this.beforeChild();
      this.output.text += `<Signature xmlns="${SIGNATURE_NAMESPACE}"/>`;
      return this.state;
    }
    return undefined;
  }

  private beforeChild(): void {
    const { output } = this;
    output.text += this.owed;
    this.owed = '';
    this.isEmpty = false;
    if (output.margin !== '') output.text += output.margin;
  }

  private writeItems(property: ElementProperty, items: readonly unknown[]): void {
    let bytesFrom = this.hiddenTypes || items.length < FEW_ITEMS ? Infinity : 1;
    for (let index = 0; index < items.length; index++) {
      if (index >= bytesFrom) {
        const left = this.writeAsBytes(property, items, index);
        // Where that did little, the next try comes ever later.
        if (left - index < FEW_ITEMS) bytesFrom = 2 * left;
        index = left;
        if (index >= items.length) return;
      }
      this.writeDeclared(property, items[index], index);
    }
  }

  /** Returns the index of the first item that is still to be written. */
  private writeAsBytes(property: ElementProperty, items: readonly unknown[], from: number): number {
    const { output, state } = this;
    const edge = output.takesLeaves ? state.follow(property) : undefined;
    const record = edge?.next === state ? edge.element.record : null;
    if (!edge || !record) return from;
    this.beforeChild();
    return writeRecordBytes(output, edge.element, record, items, from, Math.min(items.length, property.max));
  }

  private writeDeclared(property: ElementProperty, value: unknown, index: number | undefined): void {
    const { output } = this;
    if (index !== undefined && index >= property.max && output.validate) throw wrongCount(property, index + 1);
    const edge = this.state.follow(property) ?? this.passSignature()?.follow(property);
    if (!edge) throw unexpectedElement(this.plan.layout, this.state, property, { inObject: true });
    this.state = edge.next;
    const { element } = edge;
    const hiddenType = this.hiddenTypes?.get(property.key)?.[index ?? 0];
    try {
      if (element.plain && typeof value !== 'object' && !hiddenType && !element.isBase64 && output.takesLeaves)
        this.writeLeaf(element, element.plain, value);
      else {
        this.beforeChild();
        const record = !hiddenType && output.takesLeaves ? element.record : null;
        const text = record ? writeRecord(output, element, record, value) : undefined;
        if (text === undefined) writeElement(output, element, value, hiddenType);
        else output.text += text;
      }
    } catch (error) {
      throw within(error, stepTo(property.key, index));
    }
    if (index !== undefined) output.itemWritten();
  }

  /** The quick way for a simple value: its start tag comes joined to the end tag before it, so the text has fewer pieces. */
  private writeLeaf(element: ElementPlan, codec: SimpleCodec, value: unknown): void {
    const { output } = this;
    const tags = output.tagsOf(element);
    output.text += startAfter(tags, this.owed);
    output.text += escapedValue(output, codec, codec.format(value, output));
    this.owed = tags.end;
    this.isEmpty = false;
  }

  private writeUndeclared({ key, value, index }: Entry, name: XmlName): void {
    const { output } = this;
    const edge = this.state.followWildcard(name.namespace) ?? this.passSignature()?.followWildcard(name.namespace);
    if (!edge && output.validate) throw unexpectedElement(this.plan.layout, this.state, name, { inObject: true });
    this.state = edge?.next ?? this.state;
    this.beforeChild();
    const wildcard = edge?.wildcard ?? ANYTHING_LAX;
    try {
      if (key === ANY_KEY) writeFragment(output, wildcard, value);
      else writeOpenElement(output, wildcard, name, value, this.hiddenTypes?.get(key)?.[index ?? 0]);
    } catch (error) {
      throw within(error, stepTo(key, index));
    }
  }

  private writeRun({ value, index }: Entry): void {
    if (value === '') return;
    this.beforeChild();
    try {
      this.output.text += (isCdata(value) ? cdataText : contentText)(String(value));
    } catch (error) {
      throw within(error, stepTo(TEXT_KEY, index));
    }
  }
}

/** Writes from the end of the attributes to the end of the element. */
export function writeChildren(
  output: Output,
  plan: ComplexPlan,
  tags: Tags,
  object: Fields,
  hasOpenContent: boolean,
): void {
  const { margin } = output;
  const inner = margin === '' || plan.mixed ? '' : margin + output.indent;
  output.margin = inner;
  const annotations = annotationsOf(object);
  const writer = new ContentWriter(output, plan, object, annotations?.types);
  const isArranged = hasOpenContent || plan.layout.interleaved || annotations?.order;
  if (isArranged) writer.writeArranged();
  if (isArranged || writer.writeInSchemaOrder()) writer.finish();
  output.margin = margin;
  output.text += writer.isEmpty ? '/>' : inner === '' ? endAfter(tags, writer.owed) : margin + tags.end;
}
