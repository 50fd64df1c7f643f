// Long messages repeat their tags, and so do the messages of one sender. What the reader has worked out for a tag is
// kept, and the next one that is spelt alike is taken without being taken apart.
import type { SchemaType, ValueConstraint } from '../../schema/model.js';
import type { SimpleCodec } from '../../schema/values/codec.js';
import type { XmlReader } from '../../xml/reader.js';
import type { TagPattern } from '../../xml/tag-pattern.js';
import type { State } from './automaton.js';
import type { ElementProperty } from './layout.js';
import type { AttributePlan, ComplexPlan, ElementPlan } from './plans.js';

/** What a start tag says of its element. All forms have the same fields, so that the engine sees one shape. */
export interface TagForm {
  readonly pattern: TagPattern;
  /** The way of reading that it holds for. */
  readonly mode: number;
  /** `markup` is an element that is kept as XML text. */
  readonly kind: 'simple' | 'nil' | 'object' | 'markup';
  readonly element: ElementPlan | undefined;
  /** The type that an encoded array gave its items. */
  readonly impliedType: SchemaType | undefined;
  /** An `xsi:type` that the value cannot show. */
  readonly hiddenType: SchemaType | undefined;
  /** For `simple`. */
  readonly codec: SimpleCodec | undefined;
  readonly constraint: ValueConstraint | undefined;
  /** Its value may depend on the tag's own namespace declarations. */
  readonly needsScope: boolean;
  /** For `object`: its type, its `$type`, and the attributes whose values the pattern leaves open. */
  readonly plan: ComplexPlan | undefined;
  readonly label: string | undefined;
  readonly attributes: readonly AttributePlan[];
  /** For `markup`: the start tag with the declarations that it inherits. */
  readonly standalone: string;
  /** What has come after it where the content model allows any order. Undefined once the form is no longer kept. */
  followers: Shortcuts | undefined;
}

/** A child that has come at some place before. An array's items have only the form. */
export interface Shortcut {
  readonly form: TagForm;
  readonly from: State | undefined;
  readonly next: State | undefined;
  /** Where its value goes. */
  readonly key: string;
  /** Undefined for open content. */
  readonly property: ElementProperty | undefined;
  /** For open content: a declared element of this name, which takes it unless it has a value already. */
  readonly rival: ElementProperty | undefined;
}

/** The commonest shortcut, with what it needs at hand: a single element that has a simple value and nothing else to note. */
export interface Field {
  readonly pattern: TagPattern;
  readonly form: TagForm;
  readonly codec: SimpleCodec;
  readonly plainKind: SimpleCodec['plainKind'];
  readonly key: string;
  readonly next: State;
}

function fieldOf({ form, property, key, next }: Shortcut): Field | undefined {
  const { pattern, codec, constraint, needsScope, hiddenType } = form;
  const isField =
    property?.many === false && !pattern.isEmpty && !constraint && !needsScope && !hiddenType && key !== '__proto__';
  return isField && codec && next ? { pattern, form, codec, plainKind: codec.plainKind, key, next } : undefined;
}

export interface KnownShortcut extends Shortcut {
  readonly pattern: TagPattern;
  readonly mode: number;
  readonly field: Field | undefined;
}

const MOST_SHORTCUTS = 8;
const LONGEST_WAIT = 256;

/** The children that have come at one place. */
export class Shortcuts {
  private readonly known: KnownShortcut[] = [];
  /** Misses until the next lesson. A tag that comes only once is not worth one. */
  private wait = 1;
  private penalty = 1;
  private replaced = 0;

  find(reader: XmlReader, offset: number, mode: number, state: State | undefined): KnownShortcut | undefined {
    const { known } = this;
    for (let index = 0; index < known.length; index++) {
      const shortcut = known[index];
      if (shortcut?.mode === mode && shortcut.from === state && shortcut.pattern.standsAt(reader, offset))
        return shortcut;
    }
    return undefined;
  }

  /** Counts a child that was read the general way, and says whether to learn from it. */
  isDue(): boolean {
    return this.wait-- <= 0;
  }

  /** Lessons that add nothing come ever more seldom. */
  learn(shortcut: Shortcut | undefined): void {
    const { known } = this;
    const same = known.findIndex(({ form, from }) => form === shortcut?.form && from === shortcut.from);
    const isNew = shortcut !== undefined && same < 0 && known.length < MOST_SHORTCUTS;
    if (shortcut) {
      const { form, from, next, key, property, rival } = shortcut;
      const place = isNew ? known.length : same < 0 ? this.replaced++ % MOST_SHORTCUTS : same;
      known[place] = {
        form,
        from,
        next,
        key,
        property,
        rival,
        pattern: form.pattern,
        mode: form.mode,
        field: fieldOf(shortcut),
      };
    }
    if (!isNew) this.penalty = Math.min(2 * this.penalty, LONGEST_WAIT);
    this.wait = isNew ? 0 : this.penalty;
  }
}

/** A sender can spell tags in endless ways. */
const MOST_FORMS = 4096;

/** The forms of one data model, by their element and their markup. */
export class TagForms {
  private readonly byOwner = new Map<object, Map<string, TagForm>>();
  private count = 0;

  get(owner: object, markup: string): TagForm | undefined {
    return this.byOwner.get(owner)?.get(markup);
  }

  set(owner: object, markup: string, form: TagForm): void {
    if (++this.count > MOST_FORMS) this.clear();
    const forms = this.byOwner.get(owner) ?? new Map<string, TagForm>();
    const old = forms.get(markup);
    if (old) old.followers = undefined;
    this.byOwner.set(owner, forms.set(markup, form));
  }

  private clear(): void {
    for (const forms of this.byOwner.values()) for (const form of forms.values()) form.followers = undefined;
    this.byOwner.clear();
    this.count = 0;
  }
}
