import { afterReply, isReadLater } from '../contract/after-reply.js';
import type { CallContext } from '../contract/call-context.js';
import type { ComponentDefinition } from '../contract/component.js';
import { SoapFault } from '../contract/soap-fault.js';
import { ContractError } from '../support/errors.js';
import { type Fields, setOwn } from '../support/objects.js';
import { ARGUMENTS_ADVICE, missingArgument, parametersOf } from './constructor-arguments.js';
import { runWithTypes } from './current-component.js';
import { type ComponentClass, startFailure } from './load-class.js';

/** The objects behind a component, from construction to `@destroy`: one that is shared, or one for each call. */
export class Instances {
  /** What each field is set to after construction, given what it holds. */
  readonly injections = new Map<string, (initial: unknown) => unknown>();
  /** Work that could not be done at start. A call waits for the promises that these return. */
  readonly preparations: (() => Promise<void> | undefined)[] = [];
  /** The components that its references lead to. */
  readonly dependencies = new Set<Instances>();
  /** Runs its `@init` now, for a call from another `@init`. Undefined once its own has started. */
  initEarly: (() => Promise<void>) | undefined;
  /** Adds the place in the composite to an error from its start. */
  explain = (error: unknown): unknown => error;
  private shared: object | undefined;
  private isStopped = false;

  /** @param implementation Its class, or an instance that the application has built. */
  constructor(
    readonly name: string,
    readonly definition: ComponentDefinition,
    readonly implementation: ComponentClass | object,
  ) {}

  /** Builds the one instance of a composite-scoped component, so that a failing constructor stops the start. */
  construct(): void {
    const { implementation, definition } = this;
    const isClass = typeof implementation === 'function';
    const missing = isClass && missingArgument(implementation as ComponentClass, definition, this.injections);
    if (missing)
      throw this.explain(
        new ContractError(
          `the constructor of ${this.name} needs the argument ${missing}, but is called with none; ${ARGUMENTS_ADVICE}`,
          definition.position,
        ),
      );
    if (definition.scope === 'stateless' && isClass) return;
    try {
      this.shared = runWithTypes(this.definition.contract.model, () => this.instantiate());
    } catch (error) {
      const advice =
        isClass && parametersOf(implementation as ComponentClass).length > 0
          ? ` with no arguments (${ARGUMENTS_ADVICE})`
          : '';
      throw this.explain(startFailure(error, definition, `constructing ${this.name} failed${advice}`));
    }
  }

  async init(): Promise<void> {
    if (!this.shared || !this.definition.init?.length) return;
    await Promise.all(this.preparations.map((prepare) => prepare()));
    await this.runShared('init', this.shared);
  }

  /** Calls that come after this get a fault. */
  async destroy(): Promise<void> {
    try {
      if (this.shared) await this.runShared('destroy', this.shared);
    } finally {
      this.isStopped = true;
    }
  }

  /** What a call has to wait for, if anything. */
  readiness(): Promise<unknown> | undefined {
    if (this.preparations.length === 0 && !this.initEarly) return undefined;
    const pending = [this.initEarly, ...this.preparations].flatMap((prepare) => prepare?.() ?? []);
    return pending.length > 0 ? Promise.all(pending) : undefined;
  }

  /** Does a call's work on the instance that is to answer it. */
  use(work: (instance: object) => unknown, context: CallContext): unknown {
    if (this.isStopped) throw new SoapFault({ reason: `${this.name} has been stopped` });
    if (this.shared) return work(this.shared);
    const { init, destroy } = this.definition;
    return init?.length || destroy?.length ? this.useOnce(work, context) : work(this.instantiate());
  }

  private async useOnce(work: (instance: object) => unknown, context: CallContext): Promise<unknown> {
    const instance = this.instantiate();
    await this.run('init', instance);
    // The call has had its effect, so its caller must still hear the result.
    const destroy = (): Promise<void> =>
      runWithTypes(this.definition.contract.model, () => this.run('destroy', instance)).catch((err: unknown) =>
        context.log.error({ err }, this.failureOf('destroy')),
      );
    let isStillInUse = false;
    try {
      const result = await work(instance);
      isStillInUse = isReadLater(result);
      return result;
    } finally {
      if (isStillInUse) afterReply(context, destroy);
      else await destroy();
    }
  }

  private failureOf(tag: 'init' | 'destroy'): string {
    return `the @${tag} of ${this.name} failed`;
  }

  private async runShared(tag: 'init' | 'destroy', instance: object): Promise<void> {
    try {
      await runWithTypes(this.definition.contract.model, () => this.run(tag, instance));
    } catch (error) {
      throw this.explain(startFailure(error, this.definition, this.failureOf(tag)));
    }
  }

  private async run(tag: 'init' | 'destroy', instance: object): Promise<void> {
    // An instance that the application has built may be of another class, and lack the method.
    for (const name of this.definition[tag] ?? []) await Reflect.get(instance, name)?.call(instance);
  }

  private instantiate(): object {
    const { implementation } = this;
    const instance = typeof implementation === 'function' ? new (implementation as ComponentClass)() : implementation;
    for (const [field, valueFor] of this.injections)
      setOwn(instance as Fields, field, valueFor(Reflect.get(instance, field)));
    return instance;
  }
}
