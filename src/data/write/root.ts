import type { ElementDeclaration } from '../../schema/model.js';
import { reporting } from '../mismatch.js';
import type { DataModel } from '../model.js';
import type { RootValue } from '../read/root.js';
import { writeAfterName } from './element.js';
import { Output, type WriteOptions } from './output.js';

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
    const declarations = options.declarations
      ? [...new Set([...options.declarations, ...output.declarations])]
      : output.declarations;
    return {
      xml: tags.open + declarations.join('') + attributes + output.result,
      usesNoNamespace: output.usesNoNamespace,
    };
  };
  return reporting(write, declaration.name);
}
