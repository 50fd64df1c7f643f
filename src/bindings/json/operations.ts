import type { Operation } from '../../contract/model.js';
import type { ServiceTarget } from '../../contract/service-side.js';
import { signatureOf } from '../../contract/signature.js';
import type { DataModel } from '../../data/model.js';
import { unlessBroken } from '../../schema/schema-set.js';
import type { JsonSchemas } from './schema.js';
import type { JsonSchema } from './simple-schema.js';

/** The operations that a description lists: those that can be called, and of overloads the first. */
export function describedOperations({ port, contract }: ServiceTarget): Operation[] {
  const usable = port.operations.filter((operation) => unlessBroken(() => signatureOf(operation, contract.model)));
  return [...new Map(usable.toReversed().map((operation) => [operation.name, operation])).values()].reverse();
}

/** The schema of what `resultToJson` gives. Undefined where that is nothing. */
export function resultSchema(
  operation: Operation,
  schemas: JsonSchemas,
  model: DataModel,
): { schema: JsonSchema; mayBeAbsent: boolean } | undefined {
  const { outputs } = signatureOf(operation, model);
  const [only, another] = outputs ?? [];
  if (!operation.output || outputs?.length === 0) return undefined;
  if (only && !another) return { schema: schemas.property(only), mayBeAbsent: only.min === 0 && !only.many };
  return { schema: schemas.element(operation.output.element), mayBeAbsent: false };
}
