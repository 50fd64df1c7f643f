import { CALL_RULES, UNKNOWN_PROPERTIES_RULE } from '../bindings/call-options.js';
import { type BindingOptions, findBinding } from '../bindings/registry.js';
import { Assembly } from '../components/assembly/assembly.js';
import type { ComponentExposure } from '../components/assembly/references.js';
import type { Component } from '../components/component.js';
import { Domain, type DomainOptions, type Fakes } from '../components/domain.js';
import { holdsComposites } from '../composite/contribution.js';
import { placeOf } from '../composite/load-chain.js';
import { CONTRACT_RULES } from '../contract/loading.js';
import { PREFIXES_RULE } from '../envelope/prefixes.js';
import { ContractError, usageError } from '../support/errors.js';
import { resolveTarget } from '../support/locations.js';
import { isObject } from '../support/objects.js';
import { A_BOOLEAN, AN_OBJECT, type OptionRules } from '../support/options.js';
import { distinctWarnings } from '../support/warnings.js';
import { describeValue } from '../support/wording.js';
import { type BuiltService, defineBuilt } from './built-service.js';
import { createEndpoints, type Endpoint } from './endpoint.js';
import { guardsOf, SECURITY_RULE, type ServiceSecurity } from './guards.js';

/** A component's file, a folder of them, a composite, a contribution's folder, or a built service. */
export type ServiceSource = string | URL | BuiltService;

export interface DeploymentOptions extends DomainOptions {
  /** What callers must prove, from `castile/security`: one list for every service, or lists by service. */
  readonly security?: ServiceSecurity | undefined;
}

/** The options that both the plugin and a configuration file take. */
export const DEPLOYMENT_RULES: OptionRules<Omit<DeploymentOptions, 'logger'>> = {
  ...CONTRACT_RULES,
  properties: AN_OBJECT,
  references: AN_OBJECT,
  security: SECURITY_RULE,
  validate: A_BOOLEAN,
  unknownProperties: UNKNOWN_PROPERTIES_RULE,
  prefixes: PREFIXES_RULE,
  openContent: CALL_RULES.openContent,
  binary: CALL_RULES.binary,
  limits: AN_OBJECT,
};

export interface Deployment {
  readonly domain: Domain;
  readonly endpoints: readonly Endpoint[];
}

export interface StartedDeployment extends Deployment {
  /** A service of a composite, as a target names it; or one that is in no composite, by its class's name. */
  serviceNamed(name: string): Component;
}

/** The components that are given by their files or instances, and the paths that hold composites. */
async function addServices(
  services: readonly ServiceSource[],
  domain: Domain,
): Promise<{ components: Component[]; composites: string[] }> {
  const components = new Set<Component>();
  const composites: string[] = [];
  for (const service of services) {
    if (typeof service === 'string' || service instanceof URL) {
      const path = resolveTarget(service, process.cwd());
      if (holdsComposites(path)) composites.push(path);
      else for (const definition of await domain.files.all(path)) components.add(await domain.add(definition));
    } else if (isObject(service))
      components.add(await domain.add(await defineBuilt(service, domain, domain.options), service.implementation));
    else
      throw usageError(
        `a service is a component's file or { contract, implementation }, not ${describeValue(service)}`,
      );
  }
  return { components: [...components], composites };
}

function exposuresOf(target: Component, options: BindingOptions): ComponentExposure[] {
  const { bindings, location } = target.definition;
  return bindings.map(({ kind, path = `/${target.name}`, position }) => ({
    target,
    binding: findBinding(kind, options),
    path,
    position,
    location,
  }));
}

/**
 * Loads, wires and starts services. Relative paths start from the working directory.
 * @param options Their `port` is the one that the server will listen on, where that is known.
 * With `mustServe`, it is an error if none of them has a binding.
 */
export async function deploy(
  services: readonly ServiceSource[],
  options: DeploymentOptions & Fakes & BindingOptions & { readonly port?: number | undefined },
  { mustServe = true } = {},
): Promise<StartedDeployment> {
  const domain = new Domain(options);
  const { components, composites } = await addServices(services, domain);
  const assembly = await Assembly.load(composites, domain);
  const namesake = components.find(({ name }) => assembly.componentNames.includes(name));
  if (namesake)
    throw new ContractError(
      `a composite has a component called ${namesake.name} too, and options could not tell them apart; rename one`,
      namesake.definition.position,
    );

  const exposures = [...components.flatMap((component) => exposuresOf(component, options)), ...assembly.exposures];
  const served = [...new Set(exposures.map(({ target }) => target))];
  const warn = distinctWarnings(options.onWarning);
  for (const { port, position } of assembly.statedPorts) {
    if (options.port && options.port !== port)
      warn(
        `${placeOf({ position })}: the uri has the port ${port}, but its path is served on ${options.port}; a uri does not choose the port, so set that with --port or the option "port"`,
      );
  }
  const guards = await guardsOf(served, options.security, warn);
  const guarded = exposures.map((exposure) => ({ ...exposure, guard: guards.get(exposure.target) }));
  const endpoints = await createEndpoints(guarded, { ...domain.invokerOptions, bindings: options.bindings });
  if (mustServe && endpoints.length === 0) {
    const [[first], [file]] = [components, composites];
    if (first)
      throw new ContractError(`${first.name} has no binding to serve; add @binding.soap`, first.definition.position);
    if (file)
      throw new ContractError('nothing here has a binding to serve; add <binding.ws/> to a <service>', { file });
  }
  await domain.start();
  const serviceNamed = (name: string): Component =>
    components.find((component) => component.name === name) ?? assembly.serviceNamed(name);
  return { domain, endpoints, serviceNamed };
}
