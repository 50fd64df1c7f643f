import { ts } from '@ts-morph/common';
import { located } from '../support/errors.js';
import { cached } from '../support/objects.js';
import { capitalize } from '../support/wording.js';
import { docOf, hasTag, positionOf } from './doc-comment.js';
import type { ComplexDraft } from './draft.js';
import { decimalClassOf, isLibraryClass } from './library-classes.js';
import { mapField } from './map-field.js';
import { builtInFor } from './map-simple.js';
import { noXmlForm, type TypeMapper } from './map-types.js';
import {
  baseTypesOf,
  dataPropertiesOf,
  declarationOfType,
  discriminantOf,
  isClassType,
  MOST_NESTING,
  typeNameOf,
  undeclaredBasesOf,
  whyNotAnObject,
} from './object-types.js';
import { isBuiltIn } from './program.js';
import { referenceIn, type TypeSite } from './type-syntax.js';

interface Base {
  readonly draft: ComplexDraft['base'];
  /** The TypeScript type whose fields the draft holds. */
  readonly type: ts.Type | undefined;
}

/** Maps interfaces, classes and unions of them to complex types. */
export class ObjectMapper {
  /** A type has more than one draft where it must extend different bases, as XML Schema allows only one. */
  private readonly drafts = new Map<ts.Type, ComplexDraft[]>();
  private readonly unions = new Map<string, ComplexDraft>();
  private readonly ids = new Map<ts.Type, number>();
  /** The types that a value may be declared as, as opposed to those that are only extended. */
  private readonly declaredAs = new Map<ComplexDraft, TypeSite>();
  private nesting = 0;

  constructor(private readonly mapper: TypeMapper) {}

  object(site: TypeSite): ComplexDraft {
    const refusal = whyNotAnObject(site.type, this.mapper.checker);
    if (refusal) throw noXmlForm(site, this.mapper.checker, refusal);
    if (!this.drafts.has(site.type) && isLibraryClass(site.type)) {
      const problem = `${site.what} has the type ${typeNameOf(site.type, this.mapper.checker)}, a library's class that is published by its fields, and arrives without its methods; declare a string or an interface, and convert it`;
      this.mapper.draft.warnings.push(located(problem, positionOf(site.at)));
    }
    return this.declare(this.drafts.get(site.type)?.[0] ?? this.create(site, this.baseOf(site)), site);
  }

  /** An abstract type with a subtype for each member, so that `xsi:type` tells which one a value is. */
  union(site: TypeSite, members: readonly ts.Type[]): ComplexDraft {
    const { checker, draft } = this.mapper;
    const key = members
      .map((member) => cached(this.ids, member, () => this.ids.size))
      .sort((a, b) => a - b)
      .join();
    const known = this.unions.get(key);
    if (known) return known;
    for (const member of members) {
      const isPlain = builtInFor(member, checker) || checker.isArrayType(member) || member.flags & ts.TypeFlags.Literal;
      if (isPlain || decimalClassOf(member, checker) || whyNotAnObject(member, checker)) {
        throw noXmlForm(
          site,
          checker,
          'a union must be of literals of one kind, or of object types; use one type, or a field for each',
        );
      }
      const name = this.mapper.declaredName(member);
      if (name && this.mapper.schemaType(name, site))
        throw noXmlForm(site, checker, `${name} is a schema type; put the choice into that schema`);
    }

    const names = members.map((member) => this.mapper.declaredName(member));
    const name = draft.claimName(
      typeNameOf(site.type, checker) ?? (names.every(Boolean) ? names.join('Or') : site.nameHint),
    );
    const declaration = site.type.aliasSymbol?.declarations?.[0];
    const documentation = declaration && docOf(declaration).text;
    const union = draft.add<ComplexDraft>({
      kind: 'complex',
      name,
      base: undefined,
      fields: [],
      abstract: true,
      documentation,
    });
    this.unions.set(key, union);
    for (const [index, type] of members.entries()) {
      const orphan = this.drafts.get(type)?.find((candidate) => !candidate.base && !this.extendsAnother(type, members));
      if (orphan) orphan.base = union;
      const member = { ...site, type, node: undefined, nameHint: name + this.tagOf(type, index) };
      this.declare(orphan ?? this.create(member, { draft: union, type: undefined }), member);
    }
    return union;
  }

  /** The detail of a fault: the error class's public fields, without those that every error has. */
  faultDetail(site: TypeSite): ComplexDraft {
    return this.drafts.get(site.type)?.[0] ?? this.create(site, undefined);
  }

  /** Adds the subtypes of each type that a value may be declared as, from that type's file and from `serviceFile`. */
  addSubtypes(serviceFile: ts.SourceFile): void {
    const { checker } = this.mapper;
    // The map grows as subtypes bring in further types, and the loop follows.
    for (const [baseDraft, site] of this.declaredAs) {
      const base = site.type;
      const files = new Set([declarationOfType(base)?.getSourceFile() ?? serviceFile, serviceFile]);
      for (const statement of [...files].flatMap((file) => [...file.statements])) {
        if (!(ts.isInterfaceDeclaration(statement) || ts.isClassDeclaration(statement))) continue;
        if (!statement.name || statement.typeParameters || !statement.heritageClauses) continue;
        const doc = docOf(statement);
        const type = checker.getTypeAtLocation(statement.name);
        if (hasTag(doc, 'internal') || hasTag(doc, 'service') || !baseTypesOf(type, checker).includes(base)) continue;
        const what = `${statement.name.text}, a subtype of ${baseDraft.name} that @internal would leave out,`;
        const subtype = { ...site, type, node: undefined, at: statement, what };
        // It is a sibling where a union lists both it and its base.
        const isSibling = (other: ComplexDraft): boolean => other.base !== undefined && other.base === baseDraft.base;
        if (!this.drafts.get(type)?.some(isSibling))
          this.declare(this.create(subtype, { draft: baseDraft, type: base }), subtype);
      }
    }
  }

  private declare(draft: ComplexDraft, site: TypeSite): ComplexDraft {
    if (!this.declaredAs.has(draft)) this.declaredAs.set(draft, site);
    return draft;
  }

  private extendsAnother(type: ts.Type, members: readonly ts.Type[]): boolean {
    return members.some((other) => baseTypesOf(other, this.mapper.checker).includes(type));
  }

  /** Names an anonymous member of a union after its discriminant. */
  private tagOf(type: ts.Type, index: number): string {
    const literal = type
      .getProperties()
      .map((property) => this.mapper.checker.getTypeOfSymbol(property))
      .find((candidate) => candidate.isStringLiteral());
    return literal ? capitalize(literal.value) : String(index + 1);
  }

  /** The one base that the type extends without changing any of its fields. */
  private baseOf(site: TypeSite): Base | undefined {
    const { checker } = this.mapper;
    const [undeclared] = undeclaredBasesOf(site.type, checker);
    const fromSchema = undeclared && this.mapper.schemaType(undeclared.name, site);
    if (fromSchema) return { draft: fromSchema, type: undefined };
    const [type] = baseTypesOf(site.type, checker);
    if (!type || whyNotAnObject(type, checker) || (type.aliasSymbol ?? type.getSymbol())?.declarations?.some(isBuiltIn))
      return undefined;
    const baseSite = { ...site, type, node: undefined };
    const name = this.mapper.declaredName(type);
    const external = name === undefined ? undefined : this.mapper.schemaType(name, baseSite);
    if (external) return { draft: external, type };
    const isChanged = dataPropertiesOf(type, checker).some((inherited) => {
      const own = site.type.getProperty(inherited.name);
      return !own || checker.getTypeOfSymbol(own) !== checker.getTypeOfSymbol(inherited);
    });
    return isChanged
      ? undefined
      : { draft: this.drafts.get(type)?.[0] ?? this.create(baseSite, this.baseOf(baseSite)), type };
  }

  /** The compiler drops a base that it cannot find, and its fields would be lost without a word. */
  private checkBases(site: TypeSite, name: string, base: Base | undefined): void {
    const extended: string[] = [];
    for (let draft = base?.draft; draft; draft = draft.kind === 'complex' ? draft.base : undefined)
      extended.push(draft.name);
    const lost = undeclaredBasesOf(site.type, this.mapper.checker).find((other) => !extended.includes(other.name));
    if (!lost) return;
    if (!this.mapper.schemaType(lost.name, site)) throw this.mapper.notDefined(lost.at, `${name} extends`, lost.name);
    throw noXmlForm(
      site,
      this.mapper.checker,
      `${name} needs the fields of ${lost.name}; generate its module, or declare it`,
    );
  }

  private create(site: TypeSite, base: Base | undefined): ComplexDraft {
    const { checker, draft } = this.mapper;
    const { type } = site;
    // Mapping the base may have mapped this type, through a field of the base.
    const twin = this.drafts.get(type)?.find((candidate) => candidate.base === base?.draft);
    if (twin) return twin;
    if (++this.nesting > MOST_NESTING) throw noXmlForm(site, checker, 'it expands without end');

    // The compiler forgets an alias of an instance of a generic type, as in `type Patch = Partial<Order>`.
    const alias =
      site.alias?.type === type && referenceIn(site.node, checker)?.typeArguments.length ? site.alias : undefined;
    const ownName = alias?.name ?? typeNameOf(type, checker) ?? site.nameHint;
    this.checkBases(site, ownName, base);
    const name = draft.claimName(this.drafts.has(type) && base?.draft ? `${base.draft.name}${ownName}` : ownName);
    const declaration = declarationOfType(type);
    const isClass = isClassType(type) && declaration !== undefined;
    const created = draft.add<ComplexDraft>({
      kind: 'complex',
      name,
      base: base?.draft,
      fields: [],
      abstract: isClass && (ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Abstract) !== 0,
      documentation: [alias?.declaration, declaration]
        .map((node) => (node && !isBuiltIn(node) ? docOf(node).text : undefined))
        .find(Boolean),
      discriminant: base?.type && discriminantOf(type, base.type, checker),
      className: isClass ? type.getSymbol()?.name : undefined,
    });
    cached(this.drafts, type, () => []).push(created);
    for (const property of dataPropertiesOf(type, checker)) {
      if (!base?.type?.getProperty(property.name)) created.fields.push(mapField(this.mapper, property, site, name));
    }
    this.nesting--;
    return created;
  }
}
