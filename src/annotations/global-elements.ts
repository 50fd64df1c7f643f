import { ts } from '@ts-morph/common';
import { cached } from '../support/objects.js';
import { isNcName, type XmlName } from '../xml/names.js';
import { docOf, errorAt, tagError } from './doc-comment.js';
import type { ElementDraft } from './draft.js';
import type { TypeMapper } from './map-types.js';
import { dataPropertiesOf } from './object-types.js';
import { isBuiltIn } from './program.js';
import type { OperationDraft } from './read-operation.js';
import type { TypedTag } from './stated-types.js';
import { referenceIn, splitNullability, type TypeSite } from './type-syntax.js';

type FaultDraft = OperationDraft['faults'][number];

/** The generated schema's global elements: wrappers, faults and headers, which must all differ in name. */
export class GlobalElements {
  private readonly faultElements = new Map<ts.Symbol, XmlName>();

  constructor(private readonly mapper: TypeMapper) {}

  add(element: ElementDraft, at: ts.Node): XmlName {
    const { draft, imported } = this.mapper;
    const name = { namespace: draft.namespace, name: element.name };
    const twin = draft.elements.find((other) => other.name === element.name);
    if (
      twin &&
      'kind' in twin.content &&
      JSON.stringify(identify(twin.content)) === JSON.stringify(identify(element.content))
    )
      return name;
    if (twin || imported.schemas.findElement(name)) {
      const other = twin ? 'another operation, fault or header' : 'a @types schema in the same namespace';
      throw errorAt(at, `this needs the element "${element.name}", which ${other} already has; rename one of them`);
    }
    draft.elements.push(element);
    return name;
  }

  /** Undefined for a `@throws` that is only prose, or that names one of JavaScript's own errors, which stay undeclared. */
  fault({ tag, type: written, text }: TypedTag, method: ts.Node): FaultDraft | undefined {
    const { checker, objects } = this.mapper;
    const [firstWord = ''] = text.split(/\s/, 1);
    const name = written?.replace(/^@link\s+/, '') ?? firstWord;
    const found = checker.resolveName(name, method, ts.SymbolFlags.Type | ts.SymbolFlags.Alias, false);
    const symbol = found && found.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(found) : found;
    if (symbol?.declarations?.some(isBuiltIn) || (written === undefined && !symbol)) return undefined;
    const declaration = symbol?.declarations?.find(ts.isClassLike);
    if (!symbol || !declaration) {
      throw tagError(
        tag,
        `@throws names ${name}, which is no class in this file's scope; import it, and give each class its own @throws`,
      );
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
          { name: className, content: this.mapper.schemaType(className, site) ?? objects.faultDetail(site) },
          declaration,
        )
      );
    });
    const documentation = (written === undefined ? text.slice(firstWord.length) : text).trim().replace(/^-\s*/, '');
    return { name: className, element, documentation: documentation || docOf(declaration).text };
  }

  /** The request's and the response's headers, from `CallContext<RequestHeaders, ResponseHeaders>`. */
  headers(context: TypeSite): XmlName[][] {
    const { checker } = this.mapper;
    const { core } = splitNullability(context, checker);
    const written = referenceIn(core.node, checker)?.typeArguments.map((node) => checker.getTypeFromTypeNode(node));
    const types =
      core.type.flags & ts.TypeFlags.Object ? checker.getTypeArguments(core.type as ts.TypeReference) : written;
    return (types ?? [])
      .slice(0, 2)
      .map((type) => dataPropertiesOf(type, checker).map((property) => this.header(property, context)));
  }

  private header(property: ts.Symbol, context: TypeSite): XmlName {
    const known = this.schemaElement(property.name);
    if (known) return known;
    const field = this.mapper.objects.field(property, context, 'Header');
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

/** What makes two uses of one header the same. */
function identify(content: ElementDraft['content']): unknown {
  return 'kind' in content && content.kind === 'complex' ? content.name : 'kind' in content ? content : undefined;
}
