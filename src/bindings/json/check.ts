import type { Ajv, AnySchemaObject, ErrorObject, SchemaValidateFunction, ValidateFunction } from 'ajv';
import type { DataModel } from '../../data/model.js';
import type { ElementDeclaration } from '../../schema/model.js';
import commonjs from '../../support/commonjs.cjs';
import { ValidationError } from '../../support/errors.js';
import { isRounded } from '../../support/exact-json.js';
import { cached } from '../../support/objects.js';
import { describeValue } from '../../support/wording.js';
import { JsonSchemas, tidy } from './schema.js';
import { FLOATING_KEYWORD } from './simple-schema.js';

const takeAsNumber: SchemaValidateFunction = (_schema, data: unknown, _parent, place) => {
  if (typeof data === 'string' && place?.parentData && isRounded(data))
    place.parentData[place.parentDataProperty] = Number(data);
  return true;
};

function createAjv(): Ajv {
  const options = {
    strict: false,
    meta: false,
    validateSchema: false,
    ownProperties: true,
    verbose: true,
    inlineRefs: false,
  };
  return new (commonjs.ajv().Ajv)(options).addKeyword({
    keyword: FLOATING_KEYWORD,
    modifying: true,
    errors: false,
    validate: takeAsNumber,
  });
}

const validators = new WeakMap<DataModel, WeakMap<ElementDeclaration, ValidateFunction>>();

function validatorOf(model: DataModel, element: ElementDeclaration): ValidateFunction {
  return cached(
    cached(validators, model, () => new WeakMap()),
    element,
    () => {
      const schemas = new JsonSchemas(model, 'accepted', '#/$defs/');
      const root = { properties: { value: schemas.element(element) } };
      return createAjv().compile(tidy({ ...root, $defs: schemas.definitions() }) as AnySchemaObject);
    },
  );
}

function toValidationError(
  { instancePath, message = 'is wrong', data }: ErrorObject,
  rootName: string,
): ValidationError {
  const steps = instancePath.split('/').slice(2);
  const path = rootName + steps.map((step) => (/^\d+$/.test(step) ? `[${Number(step) + 1}]` : `/${step}`)).join('');
  const actual = describeValue(data);
  return new ValidationError({
    path,
    expected: message.replace(/^must (be )?/, ''),
    actual,
    reason: `${message}, but is ${actual}`,
  });
}

/** Checks the JSON form of an element's value against its JSON Schema. It may mend numbers, so use the value that it gives. */
export function checkJson(
  model: DataModel,
  element: ElementDeclaration,
  json: unknown,
): { value: unknown; flaw: ValidationError | undefined } {
  const validate = validatorOf(model, element);
  const holder = { value: json };
  const [error] = validate(holder) ? [] : (validate.errors ?? []);
  return { value: holder.value, flaw: error && toValidationError(error, element.name) };
}
