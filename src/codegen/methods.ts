import type { Operation } from '../contract/model.js';
import { type Parameter, type ParameterStyle, resultsOf, type Signature, signatureOf } from '../contract/signature.js';
import type { ElementProperty } from '../data/plan/layout.js';
import { isOptional } from './members.js';
import { Names } from './names.js';
import type { Direction } from './simple-types.js';
import { stringLiteral } from './text.js';
import type { TypeTable } from './type-table.js';

export interface MethodShape {
  /** Each as `name: Type`. */
  readonly parameters: readonly string[];
  readonly result: string;
}

/** With more INOUT parameters than this, a call holds either all of them or none. */
const MOST_MIXED_HOLDERS = 3;

/** How one operation looks in TypeScript. Its methods throw a `ContractError` where the operation is broken. */
export class MethodWriter {
  private readonly signature: Signature;

  constructor(
    private readonly table: TypeTable,
    private readonly operation: Operation,
    style: ParameterStyle = 'wrapped',
  ) {
    this.signature = signatureOf(operation, table.model, style);
  }

  /** One overload for each way of passing holders, since what no holder takes is the result. All holders come first. */
  forCaller(): MethodShape[] {
    const inOuts = this.signature.parameters?.filter(({ inOut }) => inOut) ?? [];
    const choices =
      inOuts.length > MOST_MIXED_HOLDERS
        ? [inOuts, []]
        : inOuts.reduce<Parameter[][]>((sets, parameter) => sets.flatMap((set) => [[...set, parameter], set]), [[]]);
    return choices.map((held) => {
      const outputs = this.signature.outputs?.filter(({ key }) => !held.some(({ property }) => property.key === key));
      return { parameters: this.parameters('input', held, new Names()), result: this.result(outputs, 'output') };
    });
  }

  forImplementer(contextType: string): MethodShape {
    const { signature } = this;
    const held = signature.parameters?.filter(({ inOut }) => inOut) ?? [];
    const names = new Names();
    return {
      parameters: [...this.parameters('output', held, names), `${names.claim('context')}: ${contextType}`],
      result: this.result(signature.outputs && resultsOf(signature), 'input'),
    };
  }

  private parameters(direction: Direction, held: readonly Parameter[], names: Names): string[] {
    const { table, operation } = this;
    const { parameters } = this.signature;
    const { element } = operation.input;
    if (!parameters) {
      const plan = table.model.typePlan(element.type);
      const needsNothing =
        plan.kind === 'complex' &&
        !plan.content &&
        plan.automaton.start.final &&
        !plan.layout.unordered &&
        !plan.type.abstract &&
        !plan.attributes.some(({ required }) => required);
      return [
        `${names.claim('request')}${needsNothing && direction === 'input' ? '?' : ''}: ${table.valueOf(element, direction)}`,
      ];
    }
    const owner = table.exact(element.type, 'output');
    const lastRequired = parameters.findLastIndex(
      (parameter) => direction === 'output' || held.includes(parameter) || !isOptional(parameter.property, direction),
    );
    return parameters.map((parameter, index) => {
      const { property } = parameter;
      const name = names.claim(property.name);
      const type = table.propertyOf(property, direction, owner);
      if (index > lastRequired) return `${name}?: ${type}`;
      const value = isOptional(property, direction) ? `${type} | undefined` : type;
      return `${name}: ${held.includes(parameter) ? `castile.Holder<${value}>` : value}`;
    });
  }

  private result(outputs: readonly ElementProperty[] | undefined, direction: Direction): string {
    const { table } = this;
    const element = this.operation.output?.element;
    const [first, second] = outputs ?? [];
    if (!element || outputs?.length === 0) return 'void';
    if (!first || (second && outputs?.length === this.signature.outputs?.length))
      return table.valueOf({ ...element, type: element.type, nillable: !outputs && element.nillable }, direction);
    const owner = table.exact(element.type, 'output');
    if (second) {
      const held = this.signature.outputs?.filter((output) => !outputs?.includes(output)) ?? [];
      return `Omit<${table.exact(element.type, direction)}, ${held.map(({ key }) => stringLiteral(key)).join(' | ')}>`;
    }
    return table.propertyOf(first, direction, owner) + (isOptional(first, direction) ? ' | undefined' : '');
  }
}
