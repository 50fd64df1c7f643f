import { ANY_TYPE } from '../../schema/built-in-types.js';
import { declareElement, type ElementDeclaration } from '../../schema/model.js';
import { ContractError } from '../../support/errors.js';
import { cached } from '../../support/objects.js';
import type { ElementPlan } from '../plan/plans.js';
import type { Input } from './input.js';

const standIns = new WeakMap<ElementDeclaration, ElementDeclaration>();

/** The plan of open content, for an element whose own plan has failed with `error`. Only a lenient read gets one. */
export function openPlan(input: Input, declaration: ElementDeclaration, error: unknown, step?: string): ElementPlan {
  if (!input.log || !(error instanceof ContractError)) throw error;
  input.drift?.report(
    `a type that the contract defines (${error.message})`,
    'an element that is read as open content',
    step,
  );
  return input.model.elementPlan(
    cached(standIns, declaration, () => declareElement(declaration, () => ANY_TYPE, { nillable: true })),
  );
}

export function planOrOpen(input: Input, declaration: ElementDeclaration): ElementPlan {
  try {
    return input.model.elementPlan(declaration);
  } catch (error) {
    return openPlan(input, declaration, error);
  }
}
