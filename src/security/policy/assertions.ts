// Finding things in one alternative of a policy.
import { type Alternative, type ChosenAssertion, isSecurityAssertion } from '../../contract/policy-expression.js';

/** Its security assertions, without the optional ones. */
export const assertionsIn = (alternative: Alternative | undefined): ChosenAssertion[] =>
  alternative?.parts.filter(({ element, isWaived }) => !isWaived && isSecurityAssertion(element)) ?? [];

export const named = (assertions: readonly ChosenAssertion[], name: string): ChosenAssertion | undefined =>
  assertions.find(({ element }) => element.name === name);

export const nestedIn = (assertion: ChosenAssertion | undefined): ChosenAssertion[] => assertionsIn(assertion?.nested);

export const namesIn = (assertions: readonly ChosenAssertion[]): string[] =>
  assertions.map(({ element }) => element.name);
