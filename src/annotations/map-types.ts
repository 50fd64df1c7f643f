import { ts } from '@ts-morph/common';
import { GENERATED_MARK } from '../contract/stored.js';
import { BUILT_IN_TYPES } from '../schema/built-in-types.js';
import type { ContractError } from '../support/errors.js';
import { cached } from '../support/objects.js';
import { capitalize, listOf, suggest } from '../support/wording.js';
import { formatName } from '../xml/names.js';
import { type DocComment, docOf, errorAt } from './doc-comment.js';
import { builtIn, type ExternalType, once, type SchemaDraft, type TypeDraft, type Usage } from './draft.js';
import { facetsFrom } from './facet-tags.js';
import type { ImportedSchemas } from './imported-schemas.js';
import { decimalClassOf } from './library-classes.js';
import { EntriesMapper } from './map-entries.js';
import { ObjectMapper } from './map-objects.js';
import { builtInFor, enumerationOf, membersOf } from './map-simple.js';
import { declarationOfType } from './object-types.js';
import { isBuiltIn } from './program.js';
import {
  aliasedSyntax,
  type Reference,
  referenceIn,
  siteOfNode,
  splitNullability,
  type TypeSite,
  typeArgumentOf,
  undeclaredName,
} from './type-syntax.js';

/** What a name means where nothing declares it, as is usual in JSDoc. XML Schema's own names work too. */
const UNDECLARED_NAMES: ReadonlyMap<string, string> = new Map([
  ['Int', 'int'],
  ['Float', 'float'],
  ['Decimal', 'decimal'],
  ['DateOnly', 'date'],
  ['DateTime', 'dateTime'],
]);

const REPEATED = ['Array', 'ReadonlyArray', 'AsyncIterable', 'AsyncIterableIterator', 'AsyncGenerator'];

export function noXmlForm(site: TypeSite, checker: ts.TypeChecker, fix: string): ContractError {
  const written = site.node?.getText().replace(/\s+/g, ' ') ?? checker.typeToString(site.type);
  return errorAt(site.at, `${site.what} has the type ${written}, which has no XML form; ${fix}`);
}

/** The argument of a wrapper that changes nothing on the wire. */
function transparentArgument({ name, declaration, typeArguments }: Reference): ts.TypeNode | undefined {
  const isWrapper = (name === 'DataObject' || name === 'Readonly') && (!declaration || isBuiltIn(declaration));
  return isWrapper ? typeArguments[0] : undefined;
}

/** Maps TypeScript types to the drafts of schema types. */
export class TypeMapper {
  readonly objects = new ObjectMapper(this);
  private readonly entries = new EntriesMapper(this);
  private readonly named = new Map<unknown, TypeDraft>();
  private readonly arrays = new Map<string, TypeDraft>();
  private readonly openArrays = new Set<ts.Type>();

  constructor(
    readonly checker: ts.TypeChecker,
    readonly draft: SchemaDraft,
    readonly imported: ImportedSchemas,
  ) {}

  /** @param stated The schema type that a tag names outright. The site then only says how often it occurs. */
  usage(site: TypeSite, stated?: ExternalType): Usage {
    const { optional, nillable, core } = splitNullability(site, this.checker);
    const known = stated ? undefined : this.byName(core);
    if (known) return { ...once(known), optional, nillable };

    const reference = referenceIn(core.node, this.checker);
    const aliased = reference && (transparentArgument(reference) ?? aliasedSyntax(reference));
    if (reference && aliased) {
      const target = siteOfNode(core, aliased, this.checker);
      const alias = transparentArgument(reference) ? undefined : { ...reference, type: target.type };
      const inner = this.usage(alias ? { ...target, nameHint: alias.name, alias } : target, stated);
      const type = stated ?? this.restrictedAlias(reference, inner.type);
      return nillable && inner.many && !inner.nillable
        ? { type: this.arrayOf({ ...inner, type }), optional, nillable, many: false }
        : { type, optional: optional || inner.optional, nillable: nillable || inner.nillable, many: inner.many };
    }

    const itemSite = this.itemOf(core);
    if (!itemSite) return { ...once(stated ?? this.single(core)), optional, nillable };
    if (this.openArrays.has(core.type))
      throw noXmlForm(core, this.checker, 'put the inner array into a field of an interface');
    const item = this.itemUsage(core.type, itemSite, stated);
    // Repeated elements cannot tell null from empty, so such an array gets an element of its own.
    return nillable ? { type: this.arrayOf(item), optional, nillable, many: false } : { ...item, optional, many: true };
  }

  /** The usage with the facets that a field's comment gives. On an array they apply to each item. */
  restrict(usage: Usage, doc: DocComment): Usage {
    const facets = facetsFrom(doc, usage.type);
    if (facets.length === 0 || usage.type.kind === 'complex') return usage;
    return { ...usage, type: { kind: 'simple', name: undefined, base: usage.type, facets } };
  }

  /** The type of the `@types` schemas with this name, if they have one. */
  schemaType(written: string, site: TypeSite): ExternalType | undefined {
    // `castile generate` also writes OrderInput and AnyOrder for the schema's Order.
    const declaration =
      referenceIn(site.node, this.checker)?.declaration ??
      (site.type.aliasSymbol ?? site.type.getSymbol())?.declarations?.[0];
    const isGenerated = declaration?.getSourceFile().text.includes(GENERATED_MARK) ?? true;
    const stem = written.replace(/Input$/, '');
    const member = stem.replace(/^Any/, '');
    const variants = isGenerated ? [stem, member, member.charAt(0).toLowerCase() + member.slice(1)] : [];
    const name =
      [written, ...variants].find((candidate) => this.imported.namespacesOf(candidate).length > 0) ??
      // It respells a name that is no identifier, or is a reserved word.
      variants.flatMap((variant) => this.imported.namesSpelt(variant))[0] ??
      written;
    const [namespace, another] = this.imported.namespacesOf(name);
    if (another !== undefined) {
      const namespaces = listOf(this.imported.namespacesOf(name), 'and');
      throw errorAt(
        site.at,
        `${name} is defined in ${namespaces}; say which with @param {${name}} name namespace, or @return {${name}} namespace`,
      );
    }
    return namespace === undefined ? undefined : this.imported.use({ namespace, name });
  }

  /** The name that the user's code gives a type. */
  declaredName(type: ts.Type): string | undefined {
    const symbol = type.aliasSymbol ?? type.getSymbol();
    const isOwn =
      symbol &&
      !symbol.name.startsWith('__') &&
      !(symbol.flags & ts.SymbolFlags.EnumMember) &&
      !symbol.declarations?.some(isBuiltIn);
    return isOwn ? symbol.name : undefined;
  }

  private itemUsage(array: ts.Type, site: TypeSite, stated: ExternalType | undefined): Usage {
    if (this.checker.isArrayType(site.type)) this.openArrays.add(array);
    const item = this.usage(site, stated);
    this.openArrays.delete(array);
    if (item.optional && !item.many) throw noXmlForm(site, this.checker, 'an array may hold null, but not undefined');
    return item.many ? once(this.arrayOf(item)) : item;
  }

  private itemOf(site: TypeSite): TypeSite | undefined {
    if (site.node && ts.isArrayTypeNode(site.node)) return siteOfNode(site, site.node.elementType, this.checker);
    return typeArgumentOf(site, REPEATED, this.checker);
  }

  private arrayOf({ type, nillable }: Usage): TypeDraft {
    const item = type.kind === 'external' ? formatName(type) : (type.name ?? JSON.stringify(type));
    return cached(this.arrays, `${type.kind} ${item} ${nillable}`, () => {
      const name = this.draft.claimName(`ArrayOf${nillable ? 'Nillable' : ''}${capitalize(type.name ?? 'Value')}`);
      const fields = [{ name: 'item', type, optional: true, nillable, many: true }];
      return this.draft.add({ kind: 'complex', name, base: undefined, fields, abstract: false, isArray: true });
    });
  }

  private byName(site: TypeSite): TypeDraft | undefined {
    const reference = referenceIn(site.node, this.checker);
    if (reference && transparentArgument(reference)) return undefined;
    const name = undeclaredName(site, this.checker);
    const file = (reference?.declaration ?? declarationOfType(site.type))?.getSourceFile().fileName ?? '';
    const nodesName = file.includes('@types/node/') ? (reference?.name ?? site.type.getSymbol()?.name) : undefined;
    if (name === 'Buffer' || nodesName === 'Buffer') return this.bytes('Buffer');
    const isStandard = reference?.declaration !== undefined && isBuiltIn(reference.declaration);
    if (isStandard && ['Partial', 'Required'].includes(reference.name) && site.type.flags & ts.TypeFlags.Any)
      throw noXmlForm(site, this.checker, 'its fields are declared nowhere; generate its module, or declare it');
    const names = [isStandard ? undefined : reference?.name, this.declaredName(site.type)];
    for (const candidate of names) {
      const known = candidate && this.schemaType(candidate, site);
      if (known) return known;
    }
    if (name === 'Blob' || nodesName === 'Blob') return this.bytes('Blob');
    if (name === undefined) return undefined;

    if (UNDECLARED_NAMES.has(name) || BUILT_IN_TYPES.has(name)) return builtIn(UNDECLARED_NAMES.get(name) ?? name);
    if (name === 'Holder')
      throw noXmlForm(site, this.checker, 'a Holder can only be a parameter, and needs a type, as in Holder<string>');
    throw this.notDefined(site.at, `${site.what} has the type`, name);
  }

  notDefined(at: ts.Node, subject: string, name: string): ContractError {
    const hint = suggest(
      name,
      this.imported.names.map((other) => other.name),
    );
    return errorAt(
      at,
      `${subject} ${name}, which neither the source nor a @types schema defines${hint || '; check its import'}`,
    );
  }

  private bytes(className: 'Buffer' | 'Blob'): TypeDraft {
    return cached(this.named, className, () => {
      const name = this.draft.claimName(className);
      return this.draft.add({ kind: 'simple', name, base: builtIn('base64Binary'), facets: [], className });
    });
  }

  private decimal(type: ts.Type): TypeDraft | undefined {
    const found = decimalClassOf(type, this.checker);
    return (
      found &&
      cached(this.named, `${found.declaredIn}#${found.className}`, () => {
        const name = this.draft.claimName(found.className);
        this.draft.decimalClasses.push({ ...found, typeName: name });
        return this.draft.add({
          kind: 'simple',
          name,
          base: builtIn('decimal'),
          facets: [],
          className: found.className,
        });
      })
    );
  }

  /** An alias whose comment has facets is a named simple type. */
  private restrictedAlias({ name, declaration }: Reference, base: TypeDraft): TypeDraft {
    if (!declaration || !ts.isTypeAliasDeclaration(declaration) || base.kind === 'complex' || isBuiltIn(declaration))
      return base;
    return cached(this.named, declaration, () => {
      const doc = docOf(declaration);
      const facets = facetsFrom(doc, base);
      return facets.length === 0
        ? base
        : this.draft.add({ kind: 'simple', name: this.draft.claimName(name), base, facets, documentation: doc.text });
    });
  }

  private single(site: TypeSite): TypeDraft {
    const { checker } = this;
    const { type } = site;
    const primitive = builtInFor(type, checker);
    if (primitive) return primitive;
    const special = this.decimal(type) ?? this.entries.map(site);
    if (special) return special;
    const members = membersOf(type, site.node, checker);
    const enumeration = enumerationOf(members, checker);
    if (!enumeration) return members.length > 1 ? this.objects.union(site, members) : this.objects.object(site);

    // The compiler has no name for an enum with one member, or for an alias such as `(typeof SIZES)[number]`.
    const reference = referenceIn(site.node, checker);
    const isEnum = reference?.declaration !== undefined && ts.isEnumDeclaration(reference.declaration);
    const written = isEnum ? reference : site.alias?.type === type ? site.alias : undefined;
    const name = this.declaredName(type) ?? written?.name;
    if (name === undefined) return { kind: 'simple', name, ...enumeration };
    const declaration = written?.declaration ?? declarationOfType(type);
    return cached(this.named, type, () =>
      this.draft.add({
        kind: 'simple',
        name: this.draft.claimName(name),
        ...enumeration,
        documentation: declaration && docOf(declaration).text,
      }),
    );
  }
}
