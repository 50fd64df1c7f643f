import { ts } from '@ts-morph/common';
import { capitalize, suggest } from '../support/wording.js';
import { isNcName } from '../xml/names.js';
import { docOf, errorAt, hasTag, singleTag, tagError, tagsNamed } from './doc-comment.js';
import type { FieldDraft, OperationDraft, Usage } from './draft.js';
import { GlobalElements } from './global-elements.js';
import { noXmlForm, type TypeMapper } from './map-types.js';
import type { Member } from './members.js';
import { HEADER_PROPERTIES } from './program.js';
import { parseTypedTag, type Stated, statedBy, type TypedTag } from './stated-types.js';
import {
  isInScript,
  splitNullability,
  syntaxOf,
  type TypeSite,
  typeArgumentOf,
  undeclaredName,
  usableSyntax,
} from './type-syntax.js';

const NO_RESULT = ts.TypeFlags.Void | ts.TypeFlags.Undefined | ts.TypeFlags.Never;

/** Reads methods' signatures into the elements of a document/literal wrapped contract. */
export class OperationReader {
  private readonly checker: ts.TypeChecker;
  private readonly globals: GlobalElements;

  constructor(
    private readonly mapper: TypeMapper,
    private readonly instanceType: ts.Type,
  ) {
    this.checker = mapper.checker;
    this.globals = new GlobalElements(mapper);
  }

  read({ name, node, doc }: Member<ts.MethodDeclaration>): OperationDraft {
    const { checker, globals } = this;
    if (!isNcName(name)) throw errorAt(node, `the method "${name}" has no XML name; rename it, or tag it @internal`);
    const symbol = this.instanceType.getProperty(name);
    const [signature, overload] = symbol ? checker.getTypeOfSymbol(symbol).getCallSignatures() : [];
    if (!signature || overload)
      throw errorAt(node, `${name} is overloaded, and an operation has one signature; give each overload its own name`);

    const sites = signature.parameters.map((parameter) => this.parameterSite(parameter, name, node));
    const last = sites.at(-1);
    const context = last && this.isContext(last) ? sites.pop() : undefined;
    const tags = tagsNamed(doc, 'param').map(parseTypedTag);
    const names = signature.parameters.map((parameter) => parameter.name);
    const stray = tags.find((tag) => tag.type !== undefined && !names.includes(tag.name?.split('.')[0] ?? ''));
    if (stray)
      throw tagError(stray.tag, `${name} has no parameter "${stray.name ?? ''}"${suggest(stray.name ?? '', names)}`);
    const parameters = sites.map((site, index) => this.parameter(site, names[index] ?? '', tags));

    const returnTag = singleTag(doc, 'return', 'returns');
    const result = this.result(
      name,
      node,
      signature,
      statedBy(returnTag && parseTypedTag(returnTag), this.mapper.imported),
    );
    const outputs = [...(result ? [result] : []), ...parameters.filter(({ inOut }) => inOut).map(({ field }) => field)];
    if (result && names.includes(result.name))
      throw errorAt(node, `the parameter "${result.name}" has the name of the result's element; rename it`);

    const faults = tagsNamed(doc, 'throws', 'exception').flatMap((tag) => globals.faults(parseTypedTag(tag), node));
    const oneWay = hasTag(doc, 'oneWay');
    if (oneWay && (outputs.length > 0 || faults.length > 0)) {
      const has = result ? 'a result' : outputs.length > 0 ? 'a Holder' : '@throws';
      throw errorAt(node, `${name} is @oneWay, so it has no response and cannot have ${has}; drop one of the two`);
    }
    const [requestHeaders = [], responseHeaders = []] = context ? globals.headers(context) : [];
    return {
      name,
      documentation: doc.text,
      input: globals.add({ name, content: parameters.map(({ field }) => field) }, node),
      output: oneWay ? undefined : globals.add({ name: `${name}Response`, content: outputs }, node),
      requestHeaders,
      responseHeaders,
      faults: faults.filter((fault, index) => faults.findIndex((other) => other.name === fault.name) === index),
    };
  }

  private parameterSite(parameter: ts.Symbol, method: string, methodNode: ts.Node): TypeSite {
    const declaration = parameter.valueDeclaration;
    if (!declaration || !ts.isParameter(declaration))
      throw errorAt(methodNode, `${method} must declare its parameters instead of using "arguments"`);
    if (declaration.dotDotDotToken) throw errorAt(declaration, `${method} has a rest parameter; take an array instead`);
    if (!ts.isIdentifier(declaration.name)) {
      throw errorAt(
        declaration,
        `a parameter of ${method} is destructured, and its element needs a name; destructure it in the body`,
      );
    }
    const what = `the parameter "${parameter.name}" of ${method}`;
    if (!isNcName(parameter.name)) throw errorAt(declaration, `${what} has no XML name; rename it`);
    return {
      ...this.typed(this.checker.getTypeOfSymbol(parameter), syntaxOf(declaration), ts.getJSDocType(declaration)),
      at: declaration,
      what,
      nameHint: capitalize(method) + capitalize(parameter.name),
    };
  }

  /** Where TypeScript source leaves a type open, the comment may give it, as it does in JavaScript. */
  private typed(
    type: ts.Type,
    written: ts.TypeNode | undefined,
    commented: ts.TypeNode | undefined,
  ): Pick<TypeSite, 'type' | 'node'> {
    const { checker } = this;
    return !written && commented && type.flags & ts.TypeFlags.Any
      ? { type: checker.getTypeFromTypeNode(commented), node: usableSyntax(commented, checker) }
      : { type, node: usableSyntax(written, checker) };
  }

  private isContext(site: TypeSite): boolean {
    const { core } = splitNullability(site, this.checker);
    return (
      undeclaredName(core, this.checker) === 'CallContext' || core.type.getProperty(HEADER_PROPERTIES[0]) !== undefined
    );
  }

  private usage(site: TypeSite, stated: Stated, tagForm: string): Usage {
    const isUntyped = site.node === undefined && (site.type.flags & ts.TypeFlags.Any) !== 0;
    if (isUntyped && !stated.type && !undeclaredName(site, this.checker))
      throw errorAt(site.at, `${site.what} has no type; ${isInScript(site.at) ? `write ${tagForm}` : 'declare one'}`);
    const usage = this.mapper.usage(site, stated.type);
    return stated.many && usage.type === stated.type ? { ...usage, many: true } : usage;
  }

  private parameter(site: TypeSite, name: string, tags: readonly TypedTag[]): { field: FieldDraft; inOut: boolean } {
    const { checker } = this;
    if (this.isContext(site)) throw noXmlForm(site, checker, 'a CallContext must be the last parameter');
    const stated = statedBy(
      tags.find((tag) => tag.name === name),
      this.mapper.imported,
    );
    const outer = splitNullability(site, checker);
    const held = typeArgumentOf(outer.core, ['Holder'], checker);
    const doc = docOf(site.at);
    const usage = this.mapper.restrict(this.usage(held ?? site, stated, `@param {string} ${name}`), doc);
    const optional =
      usage.optional || outer.optional || (ts.isParameter(site.at) && checker.isOptionalParameter(site.at));
    const hasDefault = ts.isParameter(site.at) && site.at.initializer !== undefined;
    return {
      field: { ...usage, name, optional: optional || hasDefault, documentation: stated.documentation ?? doc.text },
      inOut: held !== undefined,
    };
  }

  private result(
    method: string,
    at: ts.MethodDeclaration,
    signature: ts.Signature,
    stated: Stated,
  ): FieldDraft | undefined {
    const { checker } = this;
    const commented = ts.getJSDocReturnType(at);
    const declared = {
      ...this.typed(signature.getReturnType(), at.type ?? (isInScript(at) ? commented : undefined), commented),
      at,
      what: `the result of ${method}`,
      nameHint: `${capitalize(method)}Result`,
    };
    let site = typeArgumentOf(declared, ['Promise', 'PromiseLike'], checker) ?? declared;
    const awaited = site.type.isUnion() ? checker.getAwaitedType(site.type) : undefined;
    if (awaited && awaited !== site.type) site = { ...site, type: awaited, node: undefined };
    if (site.type.flags & NO_RESULT && !stated.type) return undefined;
    // What a body happens to return now is no promise for later: `return 'ok'` is a string.
    if (!at.type && !declared.node && !site.type.aliasSymbol && !(site.type.flags & ts.TypeFlags.EnumLike)) {
      site = { ...site, type: checker.getBaseTypeOfLiteralType(site.type) };
    }
    return {
      ...this.usage(site, stated, '@return {string}'),
      name: `${method}Return`,
      documentation: stated.documentation,
    };
  }
}
