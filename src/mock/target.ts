import { setTimeout as sleep } from 'node:timers/promises';
import { runWithTypes } from '../components/current-component.js';
import type { CallContext } from '../contract/call-context.js';
import { isHolder } from '../contract/holder.js';
import type { Contract, Message, Operation, Port } from '../contract/model.js';
import { argumentsFrom, type ServiceTarget } from '../contract/service-side.js';
import { signatureOf } from '../contract/signature.js';
import { isSoapFault, SoapFault } from '../contract/soap-fault.js';
import { messageOf, usageError } from '../support/errors.js';
import { isError } from '../support/realm.js';
import { SECURITY_NAMESPACE, type XmlName } from '../xml/names.js';
import type { Override } from './overrides.js';
import type { Replies } from './replies.js';

/** A request's arguments as plain values, with no holders. */
export function valuesOf({ model }: Contract, operation: Operation, request: unknown): unknown[] {
  return argumentsFrom(signatureOf(operation, model), request).map((value) => (isHolder(value) ? value.value : value));
}

/** Answers every operation of a port with made-up data, or as an override says. */
export class MockTarget implements ServiceTarget {
  /** By the operation's name. */
  overrides = new Map<string, Override>();

  constructor(
    readonly name: string,
    readonly contract: Contract,
    readonly port: Port,
    private readonly replies: Replies,
  ) {}

  ignores({ namespace, name }: XmlName): boolean {
    return namespace === SECURITY_NAMESPACE && name === 'Security';
  }

  /** Throws the errors that a call would hit, as far as they can be found in advance. */
  check(operation: Operation, { reply, fault, headers, delay }: Override): void {
    const { output } = operation;
    const fixed = typeof reply === 'function' ? undefined : reply;
    if (!output) {
      if ([fixed, fault, headers, delay].every((part) => part === undefined)) return;
      throw usageError('a one-way operation sends no answer, so it can only be given a function');
    }
    if (headers) this.replies.headers(output, {}, headers);
    if (fault !== undefined) this.replies.fault(operation, undefined, fault);
    if (fixed !== undefined) this.replies.response(operation, output, undefined, fixed);
  }

  async invoke(operation: Operation, request: unknown, context: CallContext): Promise<unknown> {
    const override = this.overrides.get(operation.name) ?? {};
    const { output } = operation;
    if (!output) return this.replyOf(override, operation, request, context);
    try {
      if (override.delay) await sleep(override.delay, undefined, { signal: context.signal });
      return await this.answer(override, operation, output, request, context);
    } catch (error) {
      // A mock has nothing to hide, and its user wants the cause.
      throw isSoapFault(error) ? error : new SoapFault({ reason: `the mock cannot answer: ${messageOf(error)}` });
    }
  }

  private async answer(
    override: Override,
    operation: Operation,
    output: Message,
    request: unknown,
    context: CallContext,
  ): Promise<unknown> {
    const { replies } = this;
    let { fault } = override;
    let reply: unknown;
    try {
      reply = await this.replyOf(override, operation, request, context);
    } catch (error) {
      fault = isError(error) ? error : { reason: messageOf(error) };
    }
    const given = { ...override.headers, ...context.responseHeaders };
    if (fault === undefined || Object.keys(given).length > 0)
      Object.assign(context.responseHeaders, replies.headers(output, context.requestHeaders, given));
    if (fault !== undefined) throw replies.fault(operation, request, fault);
    // As with a method, what a function returns counts for nothing where there are no outputs.
    const isVoid = signatureOf(operation, this.contract.model).outputs?.length === 0;
    return replies.response(operation, output, request, isVoid ? undefined : reply);
  }

  private replyOf({ reply }: Override, operation: Operation, request: unknown, context: CallContext): unknown {
    if (typeof reply !== 'function') return reply;
    return runWithTypes(this.contract.model, () => reply(...valuesOf(this.contract, operation, request), context));
  }
}
