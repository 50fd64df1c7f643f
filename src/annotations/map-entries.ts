import { ts } from '@ts-morph/common';
import { cached } from '../support/objects.js';
import { capitalize } from '../support/wording.js';
import { docOf } from './doc-comment.js';
import { type ComplexDraft, type FieldDraft, once, type Usage } from './draft.js';
import { noXmlForm, type TypeMapper } from './map-types.js';
import { declarationOfType, MOST_NESTING, typeNameOf } from './object-types.js';
import { isBuiltIn } from './program.js';
import { referenceIn, siteOfNode, type TypeSite, usableSyntax } from './type-syntax.js';

interface Keyed {
  readonly form: 'record' | 'map';
  readonly key: TypeSite;
  readonly value: TypeSite;
}

function keyedBy(site: TypeSite, checker: ts.TypeChecker): Keyed | undefined {
  const { type } = site;
  const part = (role: string, partType: ts.Type, node?: ts.TypeNode): TypeSite => {
    const base = { ...site, what: `each ${role} of ${site.what}`, nameHint: site.nameHint + capitalize(role) };
    return node ? siteOfNode(base, node, checker) : { ...base, type: partType, node: undefined };
  };
  const reference = referenceIn(site.node, checker);
  const isStandard = reference?.declaration && isBuiltIn(reference.declaration);
  const [keyNode, valueNode] =
    isStandard && /^(Record|Map|ReadonlyMap)$/.test(reference.name) ? reference.typeArguments : [];
  const symbol = type.getSymbol();
  if (symbol && !symbol.name.startsWith('__') && symbol.declarations?.some(isBuiltIn)) {
    const [key, value] = /^(Readonly)?Map$/.test(symbol.name) ? checker.getTypeArguments(type as ts.TypeReference) : [];
    return key && value && { form: 'map', key: part('key', key, keyNode), value: part('value', value, valueNode) };
  }
  if (!(type.flags & ts.TypeFlags.Object || type.isIntersection()) || checker.isArrayLikeType(type)) return undefined;
  const indexes = checker.getIndexInfosOfType(type);
  const byString = indexes.find(({ keyType }) => keyType.flags & ts.TypeFlags.String);
  const index = byString ?? indexes[0];
  if (!index) return undefined;
  // Only an index by any string is sure to cover the other keys too.
  const coversAll = byString ? !type.isIntersection() : indexes.length === 1;
  if (
    index.keyType.flags & ts.TypeFlags.ESSymbol ||
    (!byString && !coversAll) ||
    (!(byString && coversAll) && type.getProperties().length > 0)
  )
    throw noXmlForm(
      site,
      checker,
      'a record needs one kind of key, a string or a number; put any fixed fields beside it',
    );
  const written = valueNode ?? usableSyntax(index.declaration?.type, checker);
  return { form: 'record', key: part('key', index.keyType, keyNode), value: part('value', index.type, written) };
}

const labelOf = ({ type, many, nillable }: Usage): string =>
  `${many ? 'ArrayOf' : ''}${nillable ? 'Nillable' : ''}${capitalize(type.name ?? 'Value')}`;

const identityOf = ({ type, ...occurs }: Usage): unknown => [
  occurs,
  type.name === undefined || type.kind === 'external' ? type : type.name,
];

/** Maps records, index signatures and Maps to lists of entries. */
export class EntriesMapper {
  private readonly drafts = new Map<ts.Type | string, ComplexDraft>();
  private nesting = 0;

  constructor(private readonly mapper: TypeMapper) {}

  /** Undefined for a type that is none of these. */
  map(site: TypeSite): ComplexDraft | undefined {
    const { mapper } = this;
    const known = this.drafts.get(site.type);
    const keyed = known ? undefined : keyedBy(site, mapper.checker);
    if (!keyed) return known;
    if (++this.nesting > MOST_NESTING) throw noXmlForm(site, mapper.checker, 'it expands without end');
    const draft = mapper.declaredName(site.type) ? this.named(site, keyed) : this.anonymous(keyed);
    this.nesting--;
    return draft;
  }

  /** It is noted before its values are mapped, as they may be of this very type. */
  private named(site: TypeSite, keyed: Keyed): ComplexDraft {
    const fields: FieldDraft[] = [];
    const declaration = declarationOfType(site.type);
    const name = typeNameOf(site.type, this.mapper.checker) ?? site.nameHint;
    const draft = this.create(name, keyed, fields, declaration && docOf(declaration).text);
    this.drafts.set(site.type, draft);
    fields.push(...this.fieldsOf(keyed));
    return draft;
  }

  private anonymous(keyed: Keyed): ComplexDraft {
    const fields = this.fieldsOf(keyed);
    const name = `${capitalize(keyed.form)}Of${fields.map(labelOf).join('And')}`;
    return cached(this.drafts, JSON.stringify([keyed.form, fields.map(identityOf)]), () =>
      this.create(name, keyed, fields),
    );
  }

  private fieldsOf({ key, value }: Keyed): FieldDraft[] {
    const keyUsage = this.mapper.usage(key);
    if (keyUsage.optional) throw noXmlForm(key, this.mapper.checker, 'a key may be null, but not undefined');
    return [
      { ...keyUsage, name: 'key' },
      { ...this.mapper.usage(value), name: 'value' },
    ];
  }

  private create(wanted: string, { form }: Keyed, fields: FieldDraft[], documentation?: string): ComplexDraft {
    const { draft } = this.mapper;
    const plain = { kind: 'complex', base: undefined, abstract: false } as const;
    const name = draft.claimName(wanted);
    const entry = draft.add<ComplexDraft>({ ...plain, name: draft.claimName(`${name}Entry`), fields });
    const list = [{ ...once(entry), name: 'entry', optional: true, many: true }];
    return draft.add({ ...plain, name, fields: list, documentation, isArray: true, entries: form });
  }
}
