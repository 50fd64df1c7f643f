import type { Contract, Operation, Port } from '../contract/model.js';
import { ANY_SHAPE, type FieldShape, type MethodShape, type Shape } from '../contract/shape.js';
import { methodNameOf, type ParameterStyle, signatureOf } from '../contract/signature.js';
import type { DataModel } from '../data/model.js';
import type { ElementProperty } from '../data/plan/layout.js';
import { ANY_TYPE } from '../schema/built-in-types.js';
import type { ElementDeclaration, SchemaType } from '../schema/model.js';
import { unlessBroken } from '../schema/schema-set.js';
import { isSwaRef } from '../schema/values/attachment-ref.js';
import { isWideInteger } from '../schema/values/numbers.js';
import { cached } from '../support/objects.js';

/** Describes the operations of a contract as the methods of its proxy. */
class ShapeReader {
  private readonly shapes = new Map<SchemaType, Shape>();

  constructor(private readonly model: DataModel) {}

  method(operation: Operation, style: ParameterStyle | undefined): MethodShape {
    const name = methodNameOf(operation.name);
    const signature = unlessBroken(() => signatureOf(operation, this.model, style));
    if (!signature) return { name, parameters: undefined, result: ANY_SHAPE };
    const { input, output } = operation;
    const { parameters, outputs } = signature;
    const whole = this.element(input.element);
    const [only, another] = outputs ?? [];
    // Which outputs a call returns depends on which of them its holders take.
    const isOpen = another !== undefined || parameters?.some(({ inOut }) => inOut);
    return {
      name,
      parameters: parameters?.map(({ property }) => this.field(property)) ?? [
        { name: input.element.name, optional: whole.kind === 'object', shape: whole },
      ],
      result: isOpen
        ? ANY_SHAPE
        : only
          ? this.field(only).shape
          : output && !outputs
            ? this.element(output.element)
            : undefined,
    };
  }

  private field({ key, min, many, declaration }: ElementProperty): FieldShape {
    const item = this.element(declaration);
    return { name: key, optional: min === 0, shape: many ? { kind: 'array', item } : item };
  }

  private element(declaration: ElementDeclaration): Shape {
    return unlessBroken(() => this.type(declaration.type)) ?? ANY_SHAPE;
  }

  private type(type: SchemaType): Shape {
    return cached(this.shapes, type, (): Shape => {
      if (type === ANY_TYPE) return ANY_SHAPE;
      if (type.kind === 'simple') {
        const { variety } = type;
        if (variety.kind === 'list') return { kind: 'array', item: this.type(variety.item) };
        if (variety.kind === 'union' || variety.builtIn === 'anySimpleType' || isSwaRef(type)) return ANY_SHAPE;
        const isNumber = this.model.integersAsNumbers && isWideInteger(variety.builtIn);
        return { kind: 'simple', builtIn: isNumber ? 'double' : variety.builtIn };
      }
      const plan = this.model.typePlan(type);
      if (plan.kind === 'array' && plan.entries) return ANY_SHAPE;
      if (plan.kind !== 'complex') return { kind: 'array', item: ANY_SHAPE };
      // A plain value may stand for simple content.
      if (type.simpleContent) return ANY_SHAPE;
      const { elements, attributes, wildcards } = plan.layout;
      const isOpen = type.mixed || wildcards.length > 0 || type.attributeWildcard !== undefined;
      const hasVariants = elements.some(({ declaration }) => this.model.schemas.substitutesFor(declaration).length > 0);
      const fields = (): FieldShape[] => [
        ...elements.map((property) => this.field(property)),
        ...attributes.map(({ key, declaration }) => ({
          name: key,
          optional: !declaration.required,
          shape: this.type(declaration.type),
        })),
      ];
      return {
        kind: 'object',
        open: isOpen || hasVariants || this.model.schemas.subtypesOf(type).length > 0,
        // A type may contain itself.
        get fields() {
          return fields();
        },
      };
    });
  }
}

export function methodsOf({ model }: Contract, port: Port, style?: ParameterStyle): MethodShape[] {
  const reader = new ShapeReader(model);
  return port.operations.map((operation) => reader.method(operation, style));
}

/** What `typeof` says of the values of a built-in type, with dates, bytes and decimals apart. */
export function kindOf(builtIn: string): string {
  if (isWideInteger(builtIn)) return 'bigint';
  if (/^(double|float|int|short|byte|unsigned(Int|Short|Byte))$/.test(builtIn)) return 'number';
  if (builtIn.endsWith('Binary')) return 'Uint8Array';
  if (builtIn === 'dateTime' || builtIn === 'dateTimeStamp') return 'Date';
  return builtIn === 'boolean' ? 'boolean' : builtIn === 'decimal' ? 'Decimal' : 'string';
}
