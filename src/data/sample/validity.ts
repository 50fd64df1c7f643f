import type { ElementDeclaration } from '../../schema/model.js';
import { ContractError, ValidationError } from '../../support/errors.js';
import type { DataModel } from '../model.js';
import { writeRoot } from '../write/root.js';

/** Whether a value can be written as this element. */
export function isValidAs(model: DataModel, element: ElementDeclaration, value: unknown): boolean {
  try {
    writeRoot(model, element, { value }, { validate: true });
    return true;
  } catch (error) {
    if (error instanceof ValidationError || error instanceof ContractError) return false;
    throw error;
  }
}
