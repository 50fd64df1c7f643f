import type { Exposure } from '../bindings/exposure.js';
import { firstThatFits } from '../bindings/overloads.js';
import { findBinding } from '../bindings/registry.js';
import { Domain } from '../components/domain.js';
import type { Contract, Port } from '../contract/model.js';
import type { Deployment, DeploymentOptions } from '../server/deployment.js';
import { createEndpoints } from '../server/endpoint.js';
import { guardsOf } from '../server/guards.js';
import { ContractError, located, messageOf, usageError, ValidationError } from '../support/errors.js';
import type { Fields } from '../support/objects.js';
import { distinctWarnings } from '../support/warnings.js';
import { quote, suggest } from '../support/wording.js';
import { type Override, overrideOf } from './overrides.js';
import type { Place } from './places.js';
import { Replies } from './replies.js';
import { MockTarget } from './target.js';

export interface MockSettings extends DeploymentOptions {
  /** The same seed gives the same replies. The default is 1, as in `castile sample`. */
  readonly seed?: number | string | undefined;
}

/** All the services of one contract, mocked. */
export class Mock {
  readonly domain: Domain;
  private readonly places = new Map<MockTarget, Place>();

  constructor(
    readonly contract: Contract,
    places: readonly Place[],
    private readonly settings: MockSettings,
  ) {
    this.domain = new Domain({ ...settings, unknownProperties: settings.unknownProperties ?? 'refuse' });
    const replies = new Replies(contract, settings.seed ?? 1, this.domain.invokerOptions.limits);
    for (const place of places) this.places.set(new MockTarget(place.name, contract, place.ports[0], replies), place);
  }

  /**
   * Takes entries by `operation` or `Service/operation`, in place of earlier ones. Where one is wrong, none is taken.
   * @param file Where they come from.
   */
  override(entries: Readonly<Fields>, file?: string): void {
    const changes = Object.entries(entries)
      .sort(([a], [b]) => Number(a.includes('/')) - Number(b.includes('/')))
      .flatMap(([key, entry]) => {
        const name = key.slice(key.lastIndexOf('/') + 1);
        const targets = this.targetsFor(key, name, file);
        const override = entry === undefined ? {} : this.checked(entry, targets, key, name, file);
        return targets.map((target) => ({ target, name, override }));
      });
    for (const { target, name, override } of changes) target.overrides.set(name, override);
  }

  /** Returns a function that puts the overrides back as they are now. */
  snapshot(): () => void {
    const saved = [...this.places.keys()].map((target) => ({ target, overrides: new Map(target.overrides) }));
    return () => {
      for (const { target, overrides } of saved) target.overrides = new Map(overrides);
    };
  }

  async exposures(): Promise<Exposure[]> {
    const { security, onWarning } = this.settings;
    // With no security given, nobody expects the policy to be checked.
    const guards = security && (await guardsOf([...this.places.keys()], security, distinctWarnings(onWarning)));
    const portPaths = new Map<Port, string>();
    for (const { ports, bindings } of this.places.values()) {
      const soap = bindings.find(({ kind }) => kind === 'soap');
      if (soap && this.places.size > 1) for (const port of ports) portPaths.set(port, soap.path);
    }
    const position = { file: this.contract.origin.document.location };
    return [...this.places].flatMap(([target, { bindings }]) =>
      bindings.map(({ kind, path }) => ({
        target,
        binding: findBinding(kind),
        path,
        position,
        portPaths,
        guard: guards?.get(target),
      })),
    );
  }

  async deploy(): Promise<Deployment> {
    return {
      domain: this.domain,
      endpoints: await createEndpoints(await this.exposures(), this.domain.invokerOptions),
    };
  }

  private targetsFor(key: string, name: string, file: string | undefined): MockTarget[] {
    const all = [...this.places.keys()];
    const keysOf = (target: MockTarget): string[] =>
      target.port.operations.map((operation) => (key === name ? operation.name : `${target.name}/${operation.name}`));
    const targets = all.filter((target) => keysOf(target).includes(key));
    if (targets.length > 0) return targets;
    throw usageError(located(`there is no operation ${quote(key)}${suggest(key, all.flatMap(keysOf))}`, { file }));
  }

  private checked(
    entry: unknown,
    targets: readonly MockTarget[],
    key: string,
    name: string,
    file: string | undefined,
  ): Override {
    try {
      const override = overrideOf(entry);
      for (const target of targets) {
        const overloads = target.port.operations.filter((operation) => operation.name === name);
        firstThatFits(overloads, (operation) => target.check(operation, override));
      }
      return override;
    } catch (cause) {
      if (cause instanceof ValidationError)
        throw new ValidationError({ ...cause, file, reason: `${cause.reason} (in the override of ${key})` });
      const message = `${key}: ${messageOf(cause)}`;
      throw cause instanceof ContractError
        ? new ContractError(message, { file, cause })
        : usageError(located(message, { file }), { cause });
    }
  }
}
