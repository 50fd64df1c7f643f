import { ANY_TYPE, builtInType } from '../../schema/built-in-types.js';
import { checkReachable } from '../../schema/check.js';
import {
  type ComplexType,
  derivationSteps,
  type ElementDeclaration,
  isModelGroup,
  type Particle,
  type SchemaType,
  type SimpleType,
  type ValueConstraint,
} from '../../schema/model.js';
import { unlessBroken } from '../../schema/schema-set.js';
import { constraintValue, simpleCodec } from '../../schema/values/simple-codec.js';
import { allowsNamespace, type Wildcard } from '../../schema/wildcard.js';
import { ContractError, ValidationError } from '../../support/errors.js';
import { getOwn, setOwn } from '../../support/objects.js';
import { namespaceDeclaration } from '../../xml/escape.js';
import { isNcName, XSD_NAMESPACE } from '../../xml/names.js';
import type { DataModel } from '../model.js';
import { recordOrder, type Slot } from '../object/order.js';
import { ANY_KEY, candidatesFor, TYPE_KEY, VALUE_KEY } from '../plan/layout.js';
import { openElementKey } from '../plan/open-content.js';
import type { ArrayPlan, ComplexPlan } from '../plan/plans.js';
import { UNDECLARED } from '../read/wildcard.js';
import { concreteSubtypes } from '../subtypes.js';
import { SoapEncoder } from '../write/encoder.js';
import { OutgoingParts } from '../write/parts.js';
import { writeRoot } from '../write/root.js';
import { Random } from './random.js';
import { sampleSimple } from './simple.js';

/** Optional content is shown down to the deepest level at which a sample stays within this many values. */
const COMFORTABLE_SIZE = 200;
const DEEPEST_OPTIONAL = 8;
const MOST_VALUES = 200_000;

/** How simple values relate: `distinct` ones satisfy a key or a unique constraint, and `equal` ones a keyref. */
const VALUE_MODES = ['natural', 'distinct', 'equal'] as const;
type ValueMode = (typeof VALUE_MODES)[number];

function firstOf<Item, Result>(items: Iterable<Item>, attempt: (item: Item) => Result | undefined): Result | undefined {
  for (const item of items) {
    const result = attempt(item);
    if (result !== undefined) return result;
  }
  return undefined;
}

/** SOAP encoding lets any element be nil. */
interface Use {
  readonly encoded: boolean;
}

/** One try at a sample. Each method returns undefined where it finds no valid value, and its caller then tries another way. */
class Sampler {
  size = 0;
  private readonly open: SchemaType[] = [];
  private readonly taken = new Set<string>();
  private ids = 0;

  /** @param optionalDepth How many levels of objects get their optional content. */
  constructor(
    private readonly model: DataModel,
    private readonly random: Random,
    private readonly optionalDepth: number,
    private readonly mostValues: number,
    private readonly mode: ValueMode,
    private readonly use: Use,
  ) {}

  element(element: ElementDeclaration): unknown {
    if (element.source && !isNcName(element.name)) return undefined;
    const value = unlessBroken(() => {
      const { type, blocked } = element;
      if (type.kind === 'simple') return this.simple(type, element.name, element.constraint);
      if (type === ANY_TYPE && !element.constraint && !blocked.includes('restriction')) {
        return {
          [TYPE_KEY]: this.model.typeLabel(builtInType('string')),
          [VALUE_KEY]: this.simple(builtInType('string'), element.name),
        };
      }
      const isAllowed = (subtype: ComplexType): boolean =>
        !derivationSteps(subtype, type)?.some((step) => blocked.includes(step) || type.blocked.includes(step));
      const types = type.abstract ? concreteSubtypes(type, this.model.schemas).filter(isAllowed) : [type];
      return firstOf(types, (candidate) => this.complex(candidate, element));
    });
    if (value !== undefined) return value;
    const endsRecursion = this.use.encoded && unlessBroken(() => this.open.includes(element.type));
    return element.nillable || endsRecursion ? null : undefined;
  }

  private get wantsOptional(): boolean {
    return this.open.length <= this.optionalDepth;
  }

  private simple(type: SimpleType, name: string, constraint?: ValueConstraint): unknown {
    this.size++;
    if (constraint) return constraintValue(simpleCodec(type), constraint);
    const atom = type.variety.kind === 'list' ? type.variety.item.variety : type.variety;
    const builtIn = atom.kind === 'atomic' ? atom.builtIn : undefined;
    if (builtIn === 'IDREF') return this.ids === 0 ? undefined : atom === type.variety ? 'id1' : ['id1'];
    if (builtIn === 'ID' && atom === type.variety && type.facets.length === 0) return `id${++this.ids}`;
    if (builtIn === 'ID' || this.mode === 'distinct') return sampleSimple(type, name, this.random, this.taken);
    return this.mode === 'equal' ? sampleSimple(type, 'key', new Random(1)) : sampleSimple(type, name, this.random);
  }

  private complex(type: ComplexType, element: ElementDeclaration): unknown {
    // One level of recursion shows the shape. A required one must end through a choice, a nil or an empty array.
    if (++this.size > this.mostValues || this.open.filter((other) => other === type).length > 1) return undefined;
    const plan = this.model.typePlan(type);
    const idsBefore = this.ids;
    this.open.push(type);
    try {
      const value =
        plan.kind === 'complex' ? this.object(plan, element) : plan.kind === 'array' ? this.array(plan) : undefined;
      if (value === undefined) this.ids = idsBefore;
      return value;
    } finally {
      this.open.pop();
    }
  }

  private array({ item, dimensions }: ArrayPlan): unknown {
    const value = this.wantsOptional ? (this.element(item) ?? undefined) : undefined;
    return value === undefined ? [] : Array.from({ length: dimensions }).reduce((inner) => [inner], value);
  }

  private object(plan: ComplexPlan, element: ElementDeclaration): unknown {
    const { type, layout } = plan;
    const object = this.model.instantiate(plan, undefined, type !== element.type);
    for (const { key, name, required, declaration, constraint } of plan.attributes) {
      const value = required || this.wantsOptional ? this.simple(declaration.type, name, constraint) : undefined;
      if (value !== undefined) setOwn(object, key, value);
      else if (required) return undefined;
    }
    if (type.simpleContent) {
      object[VALUE_KEY] = this.simple(type.simpleContent, element.name, element.constraint);
      return object[VALUE_KEY] === undefined ? undefined : object;
    }
    const slots = type.particle && !element.constraint?.fixed ? this.particle(type.particle, plan) : [];
    for (const { key, value } of slots ?? []) {
      const property = layout.byKey.get(key);
      const many = property?.kind === 'element' ? property.many : key === ANY_KEY || layout.openMany;
      const items = getOwn(object, key);
      if (many && Array.isArray(items)) items.push(value);
      else setOwn(object, key, many ? [value] : value);
    }
    if (slots && plan.sequenced) recordOrder(object, { slots, deliberate: false });
    return slots && object;
  }

  private particle({ min, term }: Particle, plan: ComplexPlan): Slot[] | undefined {
    const isRecursive = this.open.indexOf(plan.type) < this.open.length - 1;
    const count = Math.max(min, this.wantsOptional && !isRecursive && term.kind !== 'wildcard' ? 1 : 0);
    const slots: Slot[] = [];
    for (let index = 0; index < count; index++) {
      const more = this.size > this.mostValues ? undefined : this.term(term, plan);
      if (!more || (index >= min && more.some(({ value }) => value === null))) return index < min ? undefined : slots;
      if (more.length === 0) break;
      slots.push(...more);
    }
    return slots;
  }

  private term(term: Particle['term'], plan: ComplexPlan): Slot[] | undefined {
    if (term.kind === 'wildcard') return this.wildcard(term, plan);
    if (!isModelGroup(term)) {
      return firstOf(candidatesFor(term, this.model.schemas), (candidate) => {
        const value = this.element(candidate);
        const key = plan.layout.findElement(candidate)?.key;
        return value === undefined || key === undefined ? undefined : [{ key, value }];
      });
    }
    if (term.kind === 'choice') return firstOf(term.particles, (branch) => this.particle(branch, plan));
    const slots: Slot[] = [];
    for (const particle of term.particles) {
      const more = this.particle(particle, plan);
      if (!more) return undefined;
      slots.push(...more);
    }
    return slots;
  }

  private wildcard(wildcard: Wildcard, { layout }: ComplexPlan): Slot[] | undefined {
    const { schemas } = this.model;
    const namespace = ['urn:example:extension', ...wildcard.namespaces].find((candidate) =>
      allowsNamespace(wildcard, candidate),
    );
    if (namespace === undefined) return undefined;
    const name = namespace === XSD_NAMESPACE ? 'schema' : 'extension';
    if (wildcard.process !== 'strict' || name === 'schema')
      return [{ key: ANY_KEY, value: `<${name}${namespaceDeclaration('', namespace)}/>` }];

    // A strict wildcard takes a declared element, or any that names its type.
    const declared = wildcard.negated
      ? []
      : schemas.names('element').filter((global) => allowsNamespace(wildcard, global.namespace));
    const elements = declared
      .flatMap((global) => schemas.findElement(global) ?? [])
      .filter((element) => !element.abstract);
    return firstOf([...elements, { ...UNDECLARED, namespace, name, type: ANY_TYPE }], (element) => {
      const value = this.element(element);
      return value === undefined ? undefined : [{ key: openElementKey(layout, element), value }];
    });
  }
}

/** A valid value of an element, the same for the same seed. Throws a `ContractError` where its type is broken or has none. */
export function sampleValue(
  model: DataModel,
  element: ElementDeclaration,
  seed: number | string = 1,
  use: Use = { encoded: false },
): unknown {
  // Identity constraints are not planned for: each sample is checked, and other values or less content are tried.
  let failure: ValidationError | undefined;
  for (let depth = DEEPEST_OPTIONAL; depth >= 0; depth--) {
    const mostValues = depth <= 1 ? MOST_VALUES : COMFORTABLE_SIZE;
    for (const mode of VALUE_MODES) {
      const sampler = new Sampler(model, new Random(`${seed} ${element.name}`), depth, mostValues, mode, use);
      const value = sampler.element(element);
      if (value === undefined || sampler.size > mostValues) break;
      try {
        const encoder = use.encoded ? new SoapEncoder('1.1', value, 'id') : undefined;
        writeRoot(model, element, { value }, { validate: true, encoder, parts: new OutgoingParts() });
        return value;
      } catch (error) {
        if (!(error instanceof ValidationError)) throw error;
        failure = error;
      }
    }
  }
  checkReachable([element]);
  const reason = failure ? `: ${failure.message}` : '';
  throw new ContractError(`no valid sample of "${element.name}" can be found${reason}`, {
    ...element.source?.position,
    cause: failure,
  });
}
