import { builtInType } from '../schema/built-in-types.js';
import { parseLiteral, simpleCodec } from '../schema/values/simple-codec.js';
import { ContractError, messageOf, type SourcePosition } from '../support/errors.js';
import { parseExactJson } from '../support/exact-json.js';
import { cached, type Fields, isObject, setOwn } from '../support/objects.js';
import { listOf, quote, suggest } from '../support/wording.js';
import { DOCUMENT_SCOPE } from '../xml/scope.js';
import { ANY_SHAPE, type Shape } from './shape.js';

/** A configured value before it has a type: text, or named parts. */
export interface Setting {
  readonly text: string;
  readonly parts: readonly (readonly [name: string, setting: Setting])[];
  readonly position: SourcePosition;
  /** It is one item of an array, and never a list of them. */
  readonly isItem?: boolean | undefined;
}

type Structure = Extract<Shape, { kind: 'object' | 'table' }>;

const wrongSetting = (what: string, expected: string, { text, parts, position }: Setting): ContractError =>
  new ContractError(`${what} must be ${expected}, and is ${parts.length > 0 ? 'a structure' : quote(text)}`, position);

function fromJson(value: unknown, position: SourcePosition): Setting {
  if (!isObject(value)) return { text: String(value), parts: [], position, isItem: true };
  if (Array.isArray(value)) return { text: JSON.stringify(value), parts: [], position };
  const parts = Object.entries(value).flatMap(([name, part]) =>
    part === null ? [] : [[name, fromJson(part, position)] as const],
  );
  return { text: '', parts, position };
}

function parseJson({ text, position }: Setting, what: string): unknown {
  try {
    return parseExactJson(text);
  } catch (cause) {
    throw new ContractError(`${what}: ${messageOf(cause)}`, { ...position, cause });
  }
}

function simpleValue(
  setting: Setting,
  { builtIn, choices }: Extract<Shape, { kind: 'simple' }>,
  what: string,
): unknown {
  if (setting.parts.length > 0) throw wrongSetting(what, 'text', setting);
  const codec = simpleCodec(builtInType(builtIn));
  const parse = (text: string): unknown => parseLiteral(codec, { text, scope: DOCUMENT_SCOPE }, setting, what);
  const isDay = builtIn === 'dateTime' && /^\s*\d{4}-\d\d-\d\d\s*$/.test(setting.text);
  const value = parse(isDay ? `${setting.text.trim()}T00:00:00Z` : setting.text);
  if (choices && !choices.some((choice) => parse(choice) === value))
    throw wrongSetting(what, listOf(choices.map(quote)), setting);
  return value;
}

/** The items that one setting lists: as parts of one name, as JSON, or as words. */
function itemsOf(setting: Setting, item: Shape, what: string): readonly Setting[] {
  const { text, parts, position, isItem } = setting;
  const [[name] = []] = parts;
  if (name !== undefined) {
    const isField = item.kind === 'object' && item.fields.some((field) => field.name === name);
    const isList = !isField && item.kind !== 'table' && parts.every(([other]) => other === name);
    return isList ? parts.map(([, part]) => part) : [setting];
  }
  if (isItem || /^\s*\{/.test(text)) return [setting];
  if (/^\s*\[/.test(text)) return (parseJson(setting, what) as unknown[]).map((value) => fromJson(value, position));
  return [...text.matchAll(/"([^"]*)"|[^\s,]+/g)].map(([word, quoted]) => ({
    text: quoted ?? word,
    parts: [],
    position,
  }));
}

function structuredValue(given: Setting, shape: Structure, what: string): Fields {
  const setting = /^\s*\{/.test(given.text) ? fromJson(parseJson(given, what), given.position) : given;
  if (setting.text.trim() !== '') throw wrongSetting(what, 'a structure, as elements or as JSON', setting);
  const byName = new Map<string, Setting[]>();
  for (const [name, part] of setting.parts) cached(byName, name, () => []).push(part);
  const fields = shape.kind === 'object' ? shape.fields : [];
  const value: Fields = {};
  for (const [name, parts] of byName) {
    const fieldShape = shape.kind === 'table' ? shape.item : fields.find((field) => field.name === name)?.shape;
    const [part] = parts as [Setting];
    // An element that only wraps the value, as a schema's global element does.
    if (!fieldShape && setting.parts.length === 1 && part.parts.length > 0) return structuredValue(part, shape, what);
    if (!fieldShape) {
      const names = fields.map((field) => field.name);
      throw new ContractError(`${what} has no field "${name}"${suggest(name, names)}`, part.position);
    }
    setOwn(value, name, convertSettings(parts, fieldShape, `${what}.${name}`));
  }
  for (const field of fields.filter(({ name, optional }) => !optional && !byName.has(name))) {
    if (field.shape.kind !== 'array') throw new ContractError(`${what} lacks its field ${field.name}`, given.position);
    setOwn(value, field.name, []);
  }
  return value;
}

/** The first member that takes the value. Any text is a string, so that comes last. */
function unionValue(settings: readonly Setting[], members: readonly Shape[], what: string): unknown {
  const takesAll = (shape: Shape): boolean => shape.kind === 'simple' && shape.builtIn === 'string' && !shape.choices;
  const rank = (shape: Shape): number => (shape.kind === 'array' ? 2 : Number(takesAll(shape)));
  let failure: unknown;
  for (const member of members.toSorted((a, b) => rank(a) - rank(b))) {
    try {
      return convertSettings(settings, member, what);
    } catch (error) {
      if (!(error instanceof ContractError)) throw error;
      failure = error;
    }
  }
  throw failure;
}

/**
 * The value of a field of this shape.
 * @param settings One, or one for each item of an array.
 * @param what Names the field in an error.
 */
export function convertSettings(settings: readonly Setting[], shape: Shape, what: string): unknown {
  const [first, second] = settings;
  if (shape.kind === 'union') return unionValue(settings, shape.members, what);
  if (shape.kind === 'array' || !first || (second && shape.kind === 'any')) {
    const item = shape.kind === 'array' ? shape.item : shape;
    const items = first && !second ? itemsOf(first, item, what) : settings;
    return items.map((setting, index) => convertSettings([setting], item, `${what}[${index}]`));
  }
  if (second) throw new ContractError(`${what} takes one value, and is given ${settings.length}`, second.position);
  if (shape.kind === 'simple') return simpleValue(first, shape, what);
  if (shape.kind === 'opaque')
    throw new ContractError(`${what} has the type ${shape.name}, which cannot be made from text`, first.position);
  if (shape.kind !== 'any') return structuredValue(first, shape, what);
  return first.parts.length === 0 ? first.text : structuredValue(first, { kind: 'table', item: ANY_SHAPE }, what);
}
