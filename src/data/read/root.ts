import type { ElementDeclaration, SchemaType } from '../../schema/model.js';
import type { XmlReader } from '../../xml/reader.js';
import { reporting } from '../mismatch.js';
import type { DataModel } from '../model.js';
import { readElement } from './element.js';
import { Input, type ReadOptions } from './input.js';
import { planOrOpen } from './open-types.js';

export interface RootValue {
  readonly value: unknown;
  /** An `xsi:type` that the value cannot show. */
  readonly hiddenType?: SchemaType | undefined;
}

/** Reads the reader's current element as `declaration`, whatever its name. Throws a `ValidationError`. */
export function readRoot(
  reader: XmlReader,
  model: DataModel,
  declaration: ElementDeclaration,
  options: ReadOptions,
): RootValue {
  const input = new Input(reader, model, options);
  const read = (): RootValue => {
    input.drift?.begin(declaration.name);
    const value = readElement(input, planOrOpen(input, declaration), undefined);
    input.checks.finish();
    return { value, hiddenType: input.hiddenType };
  };
  return reporting(read, declaration.name, () => reader.line);
}
