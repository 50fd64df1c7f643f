import type { Binding, ExampleCalls } from '../bindings/binding.js';
import type { ServedBinding } from '../bindings/served.js';
import { type FaultReason, formatFaultReason } from '../contract/fault-reason.js';
import type { Operation } from '../contract/model.js';
import type { CodecSettings } from '../data/codec-settings.js';
import type { Json } from '../data/object/json.js';
import type { Endpoint } from '../server/endpoint.js';
import type { Fields } from '../support/objects.js';
import type { Problem } from './protocol.js';

/** The operation that a message is converted for. */
export interface Subject {
  readonly endpoint: Endpoint;
  readonly operation: Operation;
  readonly binding: Binding;
  /** Undefined where the binding's messages are envelopes. */
  readonly examples: ExampleCalls | undefined;
  /** They do not validate: a request that breaks a rule is for the service to refuse. */
  readonly settings: CodecSettings;
}

/** A request in its JSON form. */
export interface RequestJson {
  readonly value: Json;
  readonly headers: Fields;
}

const ENVELOPE_PARTS = ['Envelope', 'Header', 'Body'];

/** A problem at a path, if that is a path in the operation's request. */
export function problemAt(
  { operation, settings }: Subject,
  message: string,
  { path, reason, line }: FaultReason,
): Problem {
  const { element, spread, headers } = operation.input;
  const [root = ''] = path.split(/[/[]/, 1);
  const plan = settings.model.typePlan(element.type);
  const within = (jsonPath: string | undefined): Problem => ({ message, reason, path, jsonPath, line });
  if (spread && plan.kind === 'complex' && plan.keys.has(root)) return within(path);
  if (root === element.name) {
    const rest = path.slice(root.length);
    return within(plan.kind === 'complex' ? rest.slice(1) : `value${rest}`);
  }
  if (headers.some((header) => header.element.name === root)) return within(`$headers/${path}`);
  if (root === 'Header') return within(`$headers${path.slice(root.length)}`);
  return ENVELOPE_PARTS.includes(root)
    ? within(undefined)
    : { message, line, ...(line !== undefined && { reason: formatFaultReason({ path, reason }) }) };
}

type Served = Pick<ServedBinding, 'binding' | 'handler'>;

/** Whether the page can write this binding's requests. */
export const isExplorable = ({ binding, handler }: Served): boolean =>
  binding.hasEnvelope || handler.examples !== undefined;

export const takesXml = ({ binding, handler }: Served): boolean =>
  binding.hasEnvelope || handler.examples?.xmlHeaders !== undefined;
