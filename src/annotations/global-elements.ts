import { isDeepStrictEqual } from 'node:util';
import { ts } from '@ts-morph/common';
import { cached } from '../support/objects.js';
import { isNcName, type XmlName } from '../xml/names.js';
import { docOf, errorAt, positionOf, type Tag, tagError } from './doc-comment.js';
import type { ElementDraft, OperationDraft, TypeDraft } from './draft.js';
import { mapField } from './map-field.js';
import type { TypeMapper } from './map-types.js';
import { dataPropertiesOf } from './object-types.js';
import { HEADER_PROPERTIES, isBuiltIn, OWN_ERRORS } from './program.js';
import type { TypedTag } from './stated-types.js';
import { referenceIn, splitNullability, type TypeSite, undeclaredName } from './type-syntax.js';

type FaultDraft = OperationDraft['faults'][number];

/** Errors that a comment may name with no import. */
const UNDECLARED_ERRORS = new Set(['SoapFault', 'DOMException', 'AbortError', '*', 'any', 'unknown', ...OWN_ERRORS]);

/** The generated schema's global elements: wrappers, faults and headers, which must all differ in name. */
export class GlobalElements {
  private readonly faultElements = new Map<ts.Symbol, XmlName>();

  constructor(private readonly mapper: TypeMapper) {}

  add(element: ElementDraft, at: ts.Node): XmlName {
    const { draft, imported } = this.mapper;
    const name = { namespace: draft.namespace, name: element.name };
    const twin = draft.elements.find((other) => other.name === element.name);
    if (twin && isSameType(twin.content, element.content)) return name;
    if (twin || imported.schemas.findElement(name)) {
      const other = twin ? 'another operation, fault or header' : 'a @types schema in the same namespace';
      throw errorAt(at, `this needs the element "${element.name}", which ${other} already has; rename one of them`);
    }
    draft.elements.push(element);
    return name;
  }

  /** The faults that one `@throws` declares. Prose declares none, and JavaScript's errors and our own stay undeclared. */
  faults({ tag, type: written, text }: TypedTag, method: ts.Node): FaultDraft[] {
    const [firstWord = ''] = text.split(/\s/, 1);
    const linked = written && /^@link\w*\s+([^\s|]+)/.exec(written)?.[1];
    const names = (linked ?? written ?? firstWord).split('|').map((name) => name.trim());
    const documentation = (written === undefined ? text.slice(firstWord.length) : text).trim().replace(/^-\s*/, '');
    return names.flatMap((name) => {
      const symbol = this.resolve(name, tag, method);
      const isProse = written === undefined && !symbol?.declarations?.some(ts.isClassLike);
      const isStandard = symbol ? symbol.declarations?.some(isBuiltIn) : UNDECLARED_ERRORS.has(name);
      return isProse || isStandard ? [] : this.fault(name, symbol, tag, documentation);
    });
  }

  /** What `Name`, `module.Name` or `import('./module.js').Name` means at a method. */
  private resolve(name: string, tag: Tag, method: ts.Node): ts.Symbol | undefined {
    const { checker } = this.mapper;
    if (name.startsWith('import(')) {
      const written = ts
        .getJSDocTags(method)
        .filter(ts.isJSDocThrowsTag)
        .find((other) => positionOf(other).line === tag.position.line);
      return written?.typeExpression && checker.getTypeFromTypeNode(written.typeExpression.type).getSymbol();
    }
    const target = (symbol: ts.Symbol | undefined): ts.Symbol | undefined =>
      symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    const [first = '', ...members] = name.split('.');
    const meaning = ts.SymbolFlags.Type | ts.SymbolFlags.Namespace | ts.SymbolFlags.Alias;
    return members.reduce(
      (owner, member) => target(owner && checker.tryGetMemberInModuleExports(member, owner)),
      target(checker.resolveName(first, method, meaning, false)),
    );
  }

  private fault(name: string, symbol: ts.Symbol | undefined, tag: Tag, documentation: string): FaultDraft {
    const { checker } = this.mapper;
    const declaration = symbol?.declarations?.find(ts.isClassLike);
    if (!symbol || !declaration) {
      throw tagError(tag, `@throws names ${name}, which is no class in this file's scope; declare or import it`);
    }
    const type = checker.getDeclaredTypeOfSymbol(symbol);
    const className = declaration.name?.text ?? name;
    if (!type.getProperty('stack') || !isNcName(className))
      throw tagError(tag, `@throws needs a class that extends Error, and ${name} does not`);

    const element = cached(this.faultElements, symbol, () => {
      const site = { type, node: undefined, at: declaration, what: `the fault ${className}`, nameHint: className };
      return (
        this.schemaElement(className) ??
        this.add(
          { name: className, content: this.mapper.schemaType(className, site) ?? this.detailOf(site) },
          declaration,
        )
      );
    });
    return { name: className, element, documentation: documentation || docOf(declaration).text };
  }

  /** A class that extends `SoapFault<Detail>` has that detail, and any other its public fields. */
  private detailOf(site: TypeSite): TypeDraft {
    const { checker, objects } = this.mapper;
    const detail = site.type.getProperty('detail');
    const type = detail?.declarations?.some(isBuiltIn) ? checker.getTypeOfSymbol(detail) : undefined;
    if (!type || type.flags & ts.TypeFlags.Unknown) return objects.faultDetail(site);
    const usage = this.mapper.usage({ ...site, type });
    if (usage.many)
      throw errorAt(site.at, `the detail of ${site.what} is an array; put the array into a field of an interface`);
    return usage.type;
  }

  /** The request's and the response's headers, from `CallContext<RequestHeaders, ResponseHeaders>`. */
  headers(context: TypeSite): XmlName[][] {
    const { checker } = this.mapper;
    const { core } = splitNullability(context, checker);
    const written = referenceIn(core.node, checker)?.typeArguments ?? [];
    return HEADER_PROPERTIES.map((name, index) => {
      const [property, node] = [core.type.getProperty(name), written[index]];
      const type = property ? checker.getTypeOfSymbol(property) : node && checker.getTypeFromTypeNode(node);
      if (!type) return [];
      const missing = undeclaredName({ ...context, type, node: undefined }, checker);
      if (missing)
        throw errorAt(
          context.at,
          `the headers ${missing} are declared nowhere; check the import, or list them, as in CallContext<{ session: Session }>`,
        );
      return dataPropertiesOf(type, checker).map((header) => this.header(header, context));
    });
  }

  private header(property: ts.Symbol, context: TypeSite): XmlName {
    const known = this.schemaElement(property.name);
    if (known) return known;
    const field = mapField(this.mapper, property, context, 'Header');
    const at = property.declarations?.[0] ?? context.at;
    if (field.many)
      throw errorAt(at, `the header "${field.name}" is an array; put the array into a field of an interface`);
    return this.add({ name: field.name, content: field.type }, at);
  }

  /** The global element of a `@types` schema with this name. */
  private schemaElement(name: string): XmlName | undefined {
    const { imported } = this.mapper;
    const [found, another] = imported.schemas.names('element', name);
    if (!found || another || found.namespace === '') return undefined;
    imported.require(found.namespace, imported.schemas.findElement(found)?.source?.document);
    return { namespace: found.namespace, name };
  }
}

/** Whether two uses of one header agree. */
function isSameType(a: ElementDraft['content'], b: ElementDraft['content']): boolean {
  return 'kind' in a && (a === b || (a.kind !== 'complex' && isDeepStrictEqual(a, b)));
}
