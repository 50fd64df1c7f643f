import { hasRequestAction } from '../contract/actions.js';
import type { Message, Operation } from '../contract/model.js';
import type { DataModel } from '../data/model.js';
import { unlessBroken } from '../schema/schema-set.js';
import { ValidationError } from '../support/errors.js';
import { cached } from '../support/objects.js';
import { quote, suggest } from '../support/wording.js';
import { ENCRYPTION_NAMESPACE, formatName, type XmlName } from '../xml/names.js';
import type { Envelope } from './envelope.js';

interface Route extends XmlName {
  readonly operation: Operation;
  readonly encoded: boolean;
}

const EMPTY_BODY: XmlName = { namespace: '', name: '' };

function firstElementOf({ element, spread }: Message, model: DataModel): XmlName {
  const plan = spread ? model.typePlan(element.type) : undefined;
  return plan?.kind === 'complex' ? (plan.layout.elements[0] ?? EMPTY_BODY) : element;
}

/** Finds operations by the first element in a Body. */
export class Dispatcher {
  private readonly routes = new Map<string, Route[]>();

  constructor(operations: readonly Operation[], model: DataModel, direction: 'input' | 'output' = 'input') {
    for (const operation of operations) {
      const message = unlessBroken(() => operation[direction]);
      if (!message) continue;
      const { namespace, name } = firstElementOf(message.mime?.body ?? message, model);
      cached(this.routes, name, () => []).push({ namespace, name, operation, encoded: message.encoded });
    }
  }

  /** The operations that an opened envelope may be meant for, likeliest first. With `anyNamespace`, the local name is enough. */
  candidates(envelope: Envelope, action: () => string | undefined, { anyNamespace = false } = {}): Operation[] {
    const { namespace, name } = envelope.hasPayload ? envelope.reader : EMPTY_BODY;
    const routes = this.routes.get(name) ?? [];
    let matches = routes.filter((route) => route.namespace === namespace);
    if (matches.length === 0) matches = routes.filter((route) => route.encoded || anyNamespace);
    const operations = matches.map((route) => route.operation);
    if (operations.length < 2) return operations;
    const wanted = action();
    const named = operations.filter(
      (operation) => operation.action === wanted || (wanted && hasRequestAction(operation, wanted)),
    );
    return named.length > 0 ? named : operations;
  }

  /** Why there is no candidate. */
  whyNoCandidate(envelope: Envelope): ValidationError {
    const names = [...this.routes.keys()].filter(Boolean);
    if (!envelope.hasPayload) return envelope.invalid('Body', "an operation's element", 'nothing');
    const { reader } = envelope;
    const [namesake] = this.routes.get(reader.name) ?? [];
    const actual = quote(formatName(reader));
    if (namesake) return envelope.invalid('Body', `the element ${quote(formatName(namesake))}`, actual);
    const reason =
      reader.namespace === ENCRYPTION_NAMESPACE
        ? 'it is encrypted, and there is no key to decrypt it; a service takes one with requireEncryption'
        : `there is no operation ${quote(reader.name)}${suggest(reader.name, names)}`;
    return new ValidationError({ path: 'Body', expected: "an operation's element", actual, reason });
  }
}
