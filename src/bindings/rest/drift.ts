import type { Operation } from '../../contract/model.js';
import { signatureOf } from '../../contract/signature.js';
import type { DataModel } from '../../data/model.js';
import type { Json } from '../../data/object/json.js';
import { ANY_KEY } from '../../data/plan/layout.js';
import { isRecord } from '../../support/objects.js';
import { resultToJson } from '../json/messages.js';
import { toWireJson } from '../json/order.js';
import { asciiJson } from '../json/text.js';

const UNKNOWN_FIELD = 'castile-unknown';
/** Common proxies allow 4 kB for all of a reply's headers. */
const LONGEST_FIELD = 2048;

/**
 * A call's result in JSON. Through a gateway, a reply may have elements beside its one output that the contract does not know.
 * They go where they disturb the caller least: into the result, or else into a header, or else the whole reply is given.
 */
export function resultWithDrift(
  operation: Operation,
  response: unknown,
  model: DataModel,
): { result: Json | undefined; headers?: Record<string, string> } {
  const result = resultToJson(operation, response, model);
  const unknown = isRecord(response) ? response[ANY_KEY] : undefined;
  const { outputs } = signatureOf(operation, model);
  if (!operation.output || !Array.isArray(unknown) || unknown.length === 0 || !outputs || outputs.length > 1)
    return { result };
  if (isRecord(result)) return { result: { ...result, [ANY_KEY]: [result[ANY_KEY] ?? [], unknown].flat() } };
  const field = asciiJson(unknown);
  const isEmpty = result === undefined || (Array.isArray(result) && result.length === 0);
  if (!isEmpty && field.length <= LONGEST_FIELD) return { result, headers: { [UNKNOWN_FIELD]: field } };
  return { result: toWireJson(response, operation.output.element.type, model) };
}
