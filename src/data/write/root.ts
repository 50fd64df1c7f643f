import type { ElementDeclaration } from '../../schema/model.js';
import { withDeclarations } from '../../xml/spread-declarations.js';
import { reporting } from '../mismatch.js';
import type { DataModel } from '../model.js';
import type { RootValue } from '../read/root.js';
import { writeAfterName } from './element.js';
import { FEW_PREFIXES, Output, type WriteOptions } from './output.js';

export interface RootOptions extends WriteOptions {
  /** Returns more attributes for the root, each with its leading space. */
  readonly attributes?: ((output: Output) => string) | undefined;
  /** Namespace declarations to write whether or not they are used. */
  readonly declarations?: readonly string[];
  /** The line end and indentation at which the root stands, where `indent` is set. */
  readonly margin?: string;
}

export interface WrittenRoot {
  /** One element, which declares every prefix that it uses. */
  readonly xml: string;
  readonly usesNoNamespace: boolean;
}

/** The whole element, with its prefixes declared where a reader with the same limits takes them. */
function withPrefixes(open: string, attributes: string, output: Output, { declarations: given }: RootOptions): string {
  const used = output.declarations;
  if (!given && used.length <= FEW_PREFIXES) return open + used.join('') + attributes + output.result;
  const fixed = new Set(given ?? output.declarationsInRuns);
  const start = open + [...fixed].join('');
  return withDeclarations(
    start + attributes + output.result,
    used.filter((declaration) => !fixed.has(declaration)),
    output.limits.maxAttributes,
    start.length,
  );
}

/** Writes a value as the element `declaration`. Throws a `ValidationError`. */
export function writeRoot(
  model: DataModel,
  declaration: ElementDeclaration,
  { value, hiddenType }: RootValue,
  options: RootOptions,
): WrittenRoot {
  const output = new Output(model, options);
  if (output.margin !== '' && options.margin) output.margin = options.margin;
  const write = (): WrittenRoot => {
    const element = model.elementPlan(declaration);
    const tags = output.tagsOf(element);
    const attributes = options.attributes?.(output) ?? '';
    writeAfterName(output, element, element, tags, value, hiddenType);
    if (output.streamed) {
      const xml = output.streamed.assemble(declaration.name, tags.open, attributes + output.result);
      return { xml, usesNoNamespace: output.usesNoNamespace };
    }
    output.checks.finish();
    return { xml: withPrefixes(tags.open, attributes, output, options), usesNoNamespace: output.usesNoNamespace };
  };
  return reporting(write, declaration.name);
}
