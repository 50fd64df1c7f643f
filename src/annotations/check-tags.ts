import { listOf, nearest } from '../support/wording.js';
import {
  CLASS_TAGS,
  type DocComment,
  FACET_TAGS,
  FIELD_TAGS,
  isOwnTag,
  METHOD_TAGS,
  type Tag,
  tagError,
} from './doc-comment.js';

export type Place = 'class' | 'field' | 'method' | 'data';

const PLACES: Readonly<Record<Place, { readonly tags: readonly string[]; readonly description: string }>> = {
  class: { tags: CLASS_TAGS, description: "the service's class" },
  field: { tags: FIELD_TAGS, description: 'a field of the service' },
  method: { tags: METHOD_TAGS, description: 'a method' },
  data: { tags: FACET_TAGS, description: 'a field of a data type' },
};

/** Tags of JSDoc and TSDoc, which mean nothing to us and are no misspellings. */
const FOREIGN_TAGS = new Set(
  (
    'abstract access alias alpha api async augments author beta callback category class const constant constructor copyright default ' +
    'defaultValue deprecated description enum event example experimental exports extends external file fires format function global ' +
    'group hidden ignore implements import inheritdoc inheritDoc inner instance interface internal kind license link member memberof ' +
    'method module name override overload package param private prop property protected public readonly remarks requires return returns ' +
    'satisfies sealed see since static summary template this throws title todo type typedef typeParam unit version virtual yields'
  ).split(' '),
);

const BINDING_PLACES: readonly Place[] = ['class', 'field'];

function checkTag(tag: Tag, place: Place, bindingTags: readonly string[]): void {
  const { name } = tag;
  const takesBindings = BINDING_PLACES.includes(place);
  const allowed = [...PLACES[place].tags, ...(takesBindings ? bindingTags : [])];
  if (allowed.includes(name)) return;
  const isMisspeltTypes = place === 'class' && name === 'type' && /\.xsd\b/i.test(tag.text);
  if (FOREIGN_TAGS.has(name) && !isMisspeltTypes) return;

  const listed = Object.values(PLACES).filter(({ tags }) => tags.includes(name));
  const homes =
    listed.length === 0 && isOwnTag(name) && !takesBindings ? BINDING_PLACES.map((home) => PLACES[home]) : listed;
  if (homes.length > 0) {
    throw tagError(
      tag,
      `@${name} belongs on ${listOf(homes.map(({ description }) => description))}, not on ${PLACES[place].description}`,
    );
  }
  const guess = nearest(name, allowed, name.length > 5 ? 2 : 1);
  const bindings = allowed.filter((other) => other.startsWith('binding.')).map((other) => `@${other}`);
  if (/^bindings?(\.|$)/i.test(name) && bindings.length > 0) {
    throw tagError(
      tag,
      `@${name} is not a known binding; ${guess ? `did you mean @${guess}? Use` : 'use'} ${listOf(bindings)}`,
    );
  }
  if (guess) throw tagError(tag, `@${name} is not a known tag; did you mean @${guess}?`);
}

/** Refuses unknown bindings, near misses of our tags, and our tags in the wrong place. Other tags pass. */
export function checkTags(doc: DocComment, place: Place, bindingTags: readonly string[] = []): DocComment {
  for (const tag of doc.tags) checkTag(tag, place, bindingTags);
  return doc;
}
