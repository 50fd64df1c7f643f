import { requestActionOf } from '../../contract/actions.js';
import type { Operation } from '../../contract/model.js';
import { type AddressingVersion, addressingHeader } from '../../envelope/addressing.js';
import { quote } from '../../support/wording.js';
import { ADDRESSING_NAMESPACE } from '../../xml/names.js';

/** One of WS-Addressing's own faults. */
export class AddressingError extends Error {
  /** @param detail XML text. */
  constructor(
    readonly version: AddressingVersion,
    readonly codes: readonly string[],
    reason: string,
    readonly detail?: string,
  ) {
    super(reason);
  }
}

const problemHeader = (name: string): string => addressingHeader('1.0', 'ProblemHeaderQName', `wsa:${name}`);

/** @param subcodes The submission has none. */
export function invalid(
  version: AddressingVersion,
  name: string,
  problem: string,
  ...subcodes: string[]
): AddressingError {
  const reason = `the header wsa:${name} ${problem}`;
  return version === '1.0'
    ? new AddressingError(version, ['InvalidAddressingHeader', ...subcodes], reason, problemHeader(name))
    : new AddressingError(version, ['InvalidMessageInformationHeader'], reason);
}

export function unsupported(
  version: AddressingVersion,
  action: string,
  operation: Operation | undefined,
): AddressingError {
  const element = addressingHeader(version, 'Action', action);
  const detail =
    version === '1.0'
      ? `<wsa:ProblemAction xmlns:wsa="${ADDRESSING_NAMESPACE}">${element}</wsa:ProblemAction>`
      : element;
  const problem = operation
    ? `is not that of ${operation.name}, which is ${quote(requestActionOf(operation, version))}`
    : 'is that of no operation';
  return new AddressingError(version, ['ActionNotSupported'], `the action ${quote(action)} ${problem}`, detail);
}

export function missing(version: AddressingVersion, name: string): AddressingError {
  const reason = `the header wsa:${name} is required`;
  return version === '1.0'
    ? new AddressingError(version, ['MessageAddressingHeaderRequired'], reason, problemHeader(name))
    : new AddressingError(version, ['MessageInformationHeaderRequired'], reason);
}
