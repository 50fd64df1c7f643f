import { visibleFault } from '../contract/declared-faults.js';
import type { Contract, Message, Operation } from '../contract/model.js';
import { signatureOf } from '../contract/signature.js';
import { SoapFault, type SoapFaultDetails } from '../contract/soap-fault.js';
import { deepCopy } from '../data/graph/copy.js';
import { VALUE_KEY } from '../data/plan/layout.js';
import { completeValue } from '../data/sample/complete.js';
import { sampleValue } from '../data/sample/sample.js';
import { isValidAs } from '../data/sample/validity.js';
import { isAddressingNamespace } from '../envelope/addressing.js';
import { writeBody } from '../envelope/body.js';
import { writeHeaders } from '../envelope/headers.js';
import { SOAP11 } from '../envelope/versions.js';
import { writeFault } from '../envelope/write-fault.js';
import type { ElementDeclaration } from '../schema/model.js';
import { unlessBroken } from '../schema/schema-set.js';
import { messageOf } from '../support/errors.js';
import type { Limits } from '../support/limits.js';
import { cached, type Fields, getOwn, isRecord, isTable, setOwn } from '../support/objects.js';
import { isError } from '../support/realm.js';
import { SECURITY_NAMESPACE } from '../xml/names.js';
import { applyWhereValid, type Change, echoes } from './echo.js';

/** Where a contract reports failure inside its response, a usual reply has none. */
const FAILURE_KEY = /^(errors?|faults?|exceptions?)(_?(list|message|msg|code|text|details?|description|info))?$/i;

/** A declared fault's name, the fields of a `SoapFault`, or an error as a method would throw it. */
export type FaultOverride = string | Partial<SoapFaultDetails> | Error;

function failuresIn(value: unknown, depth = 2): Change[] {
  if (!isRecord(value) || depth === 0) return [];
  return Object.entries(value).flatMap(([key, held]) =>
    FAILURE_KEY.test(key)
      ? [{ object: value, key, value: Array.isArray(held) ? [] : undefined }]
      : failuresIn(held, depth - 1),
  );
}

/** Makes up one contract's responses, headers and faults. Each method throws where what it is given cannot be sent. */
export class Replies {
  private readonly samples = new Map<ElementDeclaration, unknown>();

  constructor(
    private readonly contract: Contract,
    private readonly seed: number | string,
    private readonly limits: Limits,
  ) {}

  /** The value of the response's element: the sample, or `reply` completed from it, with the request echoed. */
  response(operation: Operation, output: Message, request: unknown, reply: unknown): unknown {
    const { model } = this.contract;
    const { element } = output;
    const isValid = (value: unknown) => (): boolean => isValidAs(model, element, value);
    // A reply that is given whole needs no sample, and the type may have none.
    const sample = reply === undefined ? this.sample(element) : unlessBroken(() => this.sample(element));
    applyWhereValid(echoes(request, sample), isValid(sample));
    const given = reply === undefined ? undefined : this.asElement(operation, output, reply);
    const completed = reply === undefined ? sample : completeValue(model, element, given, sample, this.seed);
    const inOut = signatureOf(operation, model).parameters?.filter((parameter) => parameter.inOut) ?? [];
    let response = completed;
    if (inOut.length > 0 && isRecord(request) && isRecord(completed)) {
      const object = { ...completed };
      const keys = inOut.map(({ property }) => property.key).filter((key) => !(isRecord(given) && key in given));
      applyWhereValid(
        keys.map((key) => ({ object, key, value: getOwn(request, key) })),
        isValid(object),
      );
      response = object;
    }
    if (reply !== undefined) writeBody(SOAP11, operation, output, response, this.settings);
    return response;
  }

  /** The declared response headers, with those that are given in their place. */
  headers(output: Message, requestHeaders: Fields, given: Readonly<Fields>): Fields {
    const { model } = this.contract;
    const headers: Fields = {};
    for (const { name, element } of output.headers) {
      // Made-up addressing or security would be worse than none.
      if (isAddressingNamespace(element.namespace) || element.namespace === SECURITY_NAMESPACE) continue;
      const key = Object.hasOwn(given, name) ? name : element.name;
      const sample = unlessBroken(() => this.sample(element));
      const box = { [element.name]: sample };
      applyWhereValid(echoes(requestHeaders, box), () => isValidAs(model, element, box[element.name]));
      const usual = box[element.name];
      setOwn(
        headers,
        key,
        Object.hasOwn(given, key) ? completeValue(model, element, given[key], usual, this.seed) : usual,
      );
    }
    const all = { ...given, ...headers };
    if (Object.keys(given).length > 0) writeHeaders(SOAP11, all, output.headers, this.contract, this.settings);
    return all;
  }

  fault(operation: Operation, request: unknown, given: FaultOverride): SoapFault {
    const { model } = this.contract;
    const fields = typeof given === 'string' ? { faultName: given } : given;
    const error = isError(fields)
      ? fields
      : new SoapFault({ ...fields, reason: fields.reason ?? fields.faultName ?? `${operation.name} failed` });
    let fault = visibleFault(error, operation, model) ?? new SoapFault({ reason: messageOf(error) });
    const declared = operation.faults.find(({ name }) => name === fault.faultName);
    if (declared) {
      const { element } = declared;
      const sample = unlessBroken(() => this.sample(element));
      applyWhereValid(echoes(request, sample), () => isValidAs(model, element, sample));
      const detail =
        fault.detail === undefined ? sample : completeValue(model, element, fault.detail, sample, this.seed);
      fault = new SoapFault({ ...fault, detail });
    }
    writeFault(SOAP11, fault, operation, this.settings);
    return fault;
  }

  private get settings(): { model: Contract['model']; validate: boolean; limits: Limits } {
    return { model: this.contract.model, validate: true, limits: this.limits };
  }

  /** A copy, which may be changed. */
  private sample(element: ElementDeclaration): unknown {
    const { model } = this.contract;
    return deepCopy(
      cached(this.samples, element, () => {
        const value = sampleValue(model, element, this.seed);
        applyWhereValid(failuresIn(value), () => isValidAs(model, element, value));
        return value;
      }),
    );
  }

  /** A reply is what a call resolves to, or else the whole element as `castile sample --response --json` prints it. */
  private asElement(operation: Operation, { element }: Message, reply: unknown): unknown {
    const { model } = this.contract;
    const [only, another] = signatureOf(operation, model).outputs ?? [];
    const soleKey = isTable(reply) && Object.keys(reply).length === 1 ? Object.keys(reply)[0] : undefined;
    if (!only || another) {
      const isBoxed = soleKey === VALUE_KEY && model.typePlan(element.type).kind !== 'complex';
      return isBoxed ? (reply as Fields)[VALUE_KEY] : reply;
    }
    const wrapped = { [only.key]: reply };
    if (soleKey !== only.key) return wrapped;
    const plan = model.typePlan(only.declaration.type);
    const isAmbiguous = !only.many && plan.kind === 'complex' && plan.keys.has(only.key);
    if (!isAmbiguous) return reply;
    const completed = completeValue(model, element, wrapped, undefined, this.seed);
    return isValidAs(model, element, completed) ? wrapped : reply;
  }
}
