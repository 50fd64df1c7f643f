import type { Operation } from '../../contract/model.js';
import { signatureOf } from '../../contract/signature.js';
import type { DataModel } from '../../data/model.js';
import type { Json } from '../../data/object/json.js';
import { ValidationError } from '../../support/errors.js';
import { type Fields, getOwn, isRecord } from '../../support/objects.js';
import { plural, quote } from '../../support/wording.js';

/** The JSON of the request's element. An operation that takes the whole element has it as its one parameter. */
export function requestFromParams(operation: Operation, params: unknown[] | Fields, model: DataModel): unknown {
  const { parameters } = signatureOf(operation, model);
  const { name, type } = operation.input.element;
  const names = parameters?.map(({ property }) => property.key) ?? [name];
  if (Array.isArray(params) && params.length > names.length) {
    const expected = `${plural(names.length, 'parameter')} (${names.join(', ')})`;
    throw new ValidationError({ path: operation.name, expected, actual: String(params.length) });
  }
  if (!parameters) {
    const unknown = Array.isArray(params) ? undefined : Object.keys(params).find((key) => key !== name);
    if (unknown !== undefined)
      throw new ValidationError({
        path: operation.name,
        expected: `the one parameter ${quote(name)}`,
        actual: quote(unknown),
      });
    const given = Array.isArray(params) ? params[0] : getOwn(params, name);
    return given === undefined && type.kind === 'complex' ? {} : given;
  }
  if (!Array.isArray(params)) return params;
  // In an array, null is the only way to omit a parameter.
  const entries = parameters.slice(0, params.length).map(({ property }, index) => [property, params[index]] as const);
  return Object.fromEntries(
    entries
      .filter(([{ min, many, declaration }, value]) => value !== null || min > 0 || (declaration.nillable && !many))
      .map(([{ key }, value]) => [key, value]),
  );
}

export function paramsOf(operation: Operation, request: Json, model: DataModel, byPosition = false): unknown {
  const { parameters } = signatureOf(operation, model);
  if (!parameters || !isRecord(request)) return [request];
  if (!byPosition) return request;
  const values = parameters.map(({ property }) => getOwn(request, property.key));
  return values.slice(0, values.findLastIndex((value) => value !== undefined) + 1).map((value) => value ?? null);
}
