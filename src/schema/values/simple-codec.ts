import { ContractError, type SourcePosition } from '../../support/errors.js';
import { cached } from '../../support/objects.js';
import type { Literal, SimpleType, ValueConstraint } from '../model.js';
import { AtomicCodec } from './atomic.js';
import { isSwaRef, SwaRefCodec } from './attachment-ref.js';
import type { SimpleCodec } from './codec.js';
import { classTypeOf, DecimalClassCodec } from './decimal-class.js';
import { ListCodec } from './list.js';
import { Mismatch } from './primitive.js';
import { literalContext } from './restricted.js';
import { UnionCodec } from './union.js';

const codecs = new WeakMap<SimpleType, SimpleCodec>();

export function simpleCodec(type: SimpleType): SimpleCodec {
  return cached(codecs, type, () => {
    const { variety } = type;
    if (variety.kind === 'atomic') {
      const codec = new AtomicCodec(type, variety.builtIn);
      const decimalClass = variety.builtIn === 'decimal' ? classTypeOf(type) : undefined;
      if (decimalClass) return new DecimalClassCodec(codec, decimalClass);
      return isSwaRef(type) ? new SwaRefCodec(codec) : codec;
    }
    if (variety.kind === 'list') return new ListCodec(type, simpleCodec(variety.item));
    return new UnionCodec(type, variety.members.map(simpleCodec));
  });
}

/** A default or fixed value. Its facets are not checked, as a contract is read leniently. */
export function constraintValue(codec: SimpleCodec, constraint: ValueConstraint, integersAsNumbers = false): unknown {
  const what = `the ${constraint.fixed ? 'fixed' : 'default'} value`;
  return parseLiteral(
    codec,
    constraint,
    constraint.source,
    what,
    literalContext(constraint, { validate: false, integersAsNumbers }),
  );
}

/** Reads a value that the schema itself gives; where it is wrong, the schema is to blame. */
export function parseLiteral(
  codec: SimpleCodec,
  literal: Literal,
  source: { readonly position: SourcePosition } | undefined,
  what: string,
  context = literalContext(literal, { validate: true }),
): unknown {
  try {
    return codec.parse(literal.text, context);
  } catch (error) {
    if (!(error instanceof Mismatch)) throw error;
    throw new ContractError(`${what} must be ${error.expected}, and is ${error.actual}`, source?.position);
  }
}
