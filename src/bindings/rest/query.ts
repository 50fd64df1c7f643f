import type { Operation } from '../../contract/model.js';
import type { CodecSettings } from '../../data/codec-settings.js';
import { ValidationError } from '../../support/errors.js';
import { type Fields, setOwn } from '../../support/objects.js';
import { quote, suggest } from '../../support/wording.js';
import { delivered } from '../json/values.js';
import { parseText } from './formats.js';
import { queryParametersOf } from './routes.js';

/** Where `URLSearchParams` would put U+FFFD for bytes that are not UTF-8, this throws. */
export function decodePercents(text: string): string {
  try {
    return decodeURIComponent(text.replace(/%(?![0-9a-f]{2})/gi, '%25'));
  } catch {
    throw new ValidationError({ path: 'URL', expected: 'text that is encoded as UTF-8', actual: quote(text) });
  }
}

/** The value of the request's element, from a query. A parameter that must be there but may be nil is nil by default. */
export function readQuery(operation: Operation, query: string, settings: CodecSettings): unknown {
  const parameters = queryParametersOf(operation, settings.model) ?? [];
  const keys = parameters.map(({ key }) => key);
  decodePercents(query);
  const given = new URLSearchParams(query);
  const unknown = [...given.keys()].find((key) => !keys.includes(key));
  if (unknown !== undefined) {
    const reason = `there is no parameter ${quote(unknown)}${suggest(unknown, keys)}`;
    throw new ValidationError({ path: operation.name, expected: 'a parameter', actual: quote(unknown), reason });
  }
  const request: Fields = {};
  for (const property of parameters) {
    const { key, many, min, declaration } = property;
    const path = `${operation.name}/${key}`;
    const values = given.getAll(key).map((text) => parseText(property, text, settings, path));
    if (!many && values.length > 1)
      throw new ValidationError({ path, expected: 'it once', actual: `it ${values.length} times` });
    if (values.length > 0) setOwn(request, key, many ? values : values[0]);
    else if (!many && min > 0 && declaration.nillable) setOwn(request, key, null);
  }
  return delivered(operation.input.element, request, settings);
}
