// Each complex type has a JSON Schema of its own level, which ajv compiles when a message first holds that type.
// One schema for a whole request would compile thousands of types for one call, and try each subtype at each level.

import type { Ajv, ErrorObject, ValidateFunction } from 'ajv';
import type { DataModel } from '../../data/model.js';
import { isRepeated, stepTo } from '../../data/object/entries.js';
import { ANY_KEY, NIL_KEY, TEXT_KEY, TYPE_KEY } from '../../data/plan/layout.js';
import type { ComplexPlan } from '../../data/plan/plans.js';
import { takesAnyValue } from '../../data/subtypes.js';
import type { SchemaType } from '../../schema/model.js';
import { Mismatch, within } from '../../schema/values/primitive.js';
import commonjs from '../../support/commonjs.cjs';
import { cached, isObject, isRecord } from '../../support/objects.js';
import { describeValue, quote } from '../../support/wording.js';
import { itemType, memberType, planOfJson } from './members.js';
import { objectSchema, TEXTS } from './schema.js';
import { acceptedTypes, type JsonSchema } from './simple-schema.js';

// Without allErrors, ajv nests a block for each property, which a wide type would overflow.
const OPTIONS = {
  strict: false,
  meta: false,
  validateSchema: false,
  ownProperties: true,
  verbose: true,
  allErrors: true,
  // Its optimiser goes over all the code again for each property.
  code: { optimize: false },
};

function valueSchema(type: SchemaType | undefined, model: DataModel, mayBeNull: boolean): JsonSchema {
  if (!type || takesAnyValue(type)) return {};
  const plan = model.typePlan(type);
  if (plan.kind === 'array' && plan.entries) return { type: ['array', ...(mayBeNull ? ['null'] : [])] };
  const simple = type.kind === 'simple' ? type : type.simpleContent;
  // A subtype of a simple type may add attributes, and text with attributes may be given as the text alone.
  const types = simple ? acceptedTypes(simple) : plan.kind === 'array' ? ['array'] : [];
  return { type: [...types, 'object', ...(mayBeNull ? ['null'] : [])] };
}

/** Counts and facets are left to the writer, which checks them exactly, and without a backtracking expression. */
function levelSchema(plan: ComplexPlan, encoded: boolean): JsonSchema {
  const { layout, model, type } = plan;
  const members = [...plan.keys].map((key): [string, JsonSchema] => {
    const property = layout.byKey.get(key);
    const mayBeNull = property?.kind === 'element' && (encoded || property.declaration.nillable);
    const item = valueSchema(memberType(plan, key), model, mayBeNull);
    return [key, isRepeated(plan, key) ? { type: 'array', items: item } : item];
  });
  const marks = { [TYPE_KEY]: { type: 'string' }, [NIL_KEY]: { type: 'boolean' }, [TEXT_KEY]: TEXTS, [ANY_KEY]: TEXTS };
  const isOpen = layout.wildcards.length > 0 || type.attributeWildcard !== undefined;
  return { ...objectSchema([...members, ...Object.entries(marks)]), additionalProperties: isOpen };
}

const compilers = new WeakMap<DataModel, Ajv>();
const validators = { literal: new WeakMap<ComplexPlan, ValidateFunction>(), encoded: new WeakMap() };

function validatorOf(plan: ComplexPlan, encoded: boolean): ValidateFunction {
  return cached(validators[encoded ? 'encoded' : 'literal'], plan, () =>
    cached(compilers, plan.model, () => new (commonjs.ajv().Ajv)(OPTIONS)).compile(levelSchema(plan, encoded)),
  );
}

function toMismatch({ instancePath, message = 'is wrong', data, params }: ErrorObject): unknown {
  const unknown: unknown = params['additionalProperty'];
  if (typeof unknown === 'string') return new Mismatch('only the properties of its type', quote(unknown));
  const [, key = '', index] = instancePath.split('/').map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));
  const mismatch = new Mismatch(message.replace(/^must be /, 'a JSON '), describeValue(data));
  return within(mismatch, stepTo(key, index === undefined ? undefined : Number(index)));
}

/** Checks each object in a value against the JSON Schema of its type. Throws a `Mismatch`. */
export function checkJson(json: unknown, declared: SchemaType | undefined, model: DataModel, encoded: boolean): void {
  if (!isObject(json) || !declared) return;
  const type = itemType(declared, model);
  if (Array.isArray(json)) for (const item of json) checkJson(item, type, model, encoded);
  const plan = isRecord(json) && planOfJson(json, type, model);
  if (!plan) return;
  const validate = validatorOf(plan, encoded);
  const [error] = validate(json) ? [] : (validate.errors ?? []);
  if (error) throw toMismatch(error);
  for (const [key, held] of Object.entries(json)) {
    if (!isObject(held)) continue;
    const many = Array.isArray(held) && isRepeated(plan, key);
    const member = memberType(plan, key);
    for (const [index, item] of (many ? held : [held]).entries()) {
      try {
        checkJson(item, member, model, encoded);
      } catch (flaw) {
        throw within(flaw, stepTo(key, many ? index : undefined));
      }
    }
  }
}
