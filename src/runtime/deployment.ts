import { holdsComposites } from '../composite/contribution.js';
import { placeOf } from '../composite/trail.js';
import type { ComponentDefinition } from '../contract/component.js';
import { type GeneratedContract, isGeneratedContract } from '../contract/stored.js';
import { CONTRACT_RULES } from '../data/loading.js';
import { ContractError, usageError } from '../support/errors.js';
import { isObject } from '../support/objects.js';
import { A_BOOLEAN, A_STRING, AN_OBJECT, checkOptions, type OptionRules, rule } from '../support/options.js';
import { distinctWarnings } from '../support/warnings.js';
import { describeValue } from '../support/wording.js';
import { Assembly, type ComponentExposure } from './assembly/assembly.js';
import { resolveTarget } from './calling-file.js';
import type { Component } from './component.js';
import { isComponentPath } from './component-files.js';
import { Domain, type DomainOptions, type Fakes } from './domain.js';
import { type Endpoint, endpointsOf } from './endpoint.js';
import { guardsOf, SECURITY_RULE, type ServiceSecurity } from './guards.js';
import { loadWsdl } from './load-wsdl.js';
import { componentOf, contractOf } from './stored-contracts.js';

/** A service whose instance the application has built itself. */
export interface BuiltService {
  /** A component's file, whose annotations describe the instance, a WSDL's path or URL, or a generated contract. */
  readonly contract: string | URL | GeneratedContract;
  /** An instance, or a class that is constructed without arguments. */
  readonly implementation: object;
  /** Where it is served. The default is that of the annotations, or `/` and the name of the instance's class. */
  readonly path?: string | undefined;
  /** For a WSDL with several port types: the port that it implements. */
  readonly port?: string | undefined;
}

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
  limits: AN_OBJECT,
};

export interface Deployment {
  readonly domain: Domain;
  readonly endpoints: readonly Endpoint[];
}

const BUILT_RULES: OptionRules<BuiltService> = {
  contract: rule(
    'a path, a URL or a generated contract',
    (value) => typeof value === 'string' || value instanceof URL || isGeneratedContract(value),
  ),
  implementation: rule(
    'an instance or a class',
    (value) => isObject(value) || (typeof value === 'function' && isObject(value.prototype)),
  ),
  path: rule('a path that starts with /', (value) => typeof value === 'string' && /^\/[^:*?#\s]*$/.test(value)),
  port: A_STRING,
};

function methodNamesOf(instance: object): string[] {
  const names = new Set<string>();
  for (let holder = instance; holder && holder !== Object.prototype; holder = Object.getPrototypeOf(holder)) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
      if (typeof value === 'function' && name !== 'constructor') names.add(name);
    }
  }
  return [...names];
}

async function defineBuilt(
  service: BuiltService,
  domain: Domain,
  options: DomainOptions,
): Promise<ComponentDefinition> {
  checkOptions(service, BUILT_RULES);
  const { implementation, path, port } = service;
  if (service.contract === undefined || implementation === undefined)
    throw usageError('a built service needs a contract and an implementation');
  const source = isGeneratedContract(service.contract)
    ? service.contract
    : resolveTarget(service.contract, process.cwd());
  const example: object = typeof implementation === 'function' ? implementation.prototype : implementation;
  const methods = methodNamesOf(example);
  const definition =
    typeof source !== 'string'
      ? await componentOf(source, options)
      : isComponentPath(source) && (await domain.files.one(source));
  if (definition) {
    const own =
      definition.bindings.length > 0
        ? definition.bindings
        : [{ kind: 'soap', path, position: definition.position } as const];
    const bindings = own.map((binding) => ({ ...binding, path: path ?? binding.path }));
    return {
      ...definition,
      bindings,
      portName: port ?? definition.portName,
      methods: definition.methods.filter((name) => methods.includes(name)),
    };
  }
  const contract = await (typeof source === 'string' ? loadWsdl(source, options) : contractOf(source, options));
  const ownClass = example.constructor?.name;
  const position = { file: contract.origin.document.location };
  return {
    className: ownClass && ownClass !== 'Object' ? ownClass : (contract.services[0]?.name ?? contract.name),
    position,
    contract,
    portName: port,
    methods,
    bindings: [{ kind: 'soap', path, position }],
    location: undefined,
    scope: 'composite',
    references: [],
    properties: [],
  };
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

function exposuresOf(target: Component): ComponentExposure[] {
  const { bindings, location } = target.definition;
  return bindings.map(({ kind, path = `/${target.name}`, position }) => ({ target, kind, path, position, location }));
}

/**
 * Loads, wires and starts services. Relative paths start from the working directory.
 * @param options Their `port` is the one that the server will listen on, where that is known.
 * @param mustServe It is an error if none of them has a binding.
 */
export async function deploy(
  services: readonly ServiceSource[],
  options: DeploymentOptions & Fakes & { readonly port?: number | undefined },
  mustServe = true,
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

  const exposures = [...components.flatMap(exposuresOf), ...assembly.exposures];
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
  const endpoints = endpointsOf(guarded, domain.handlerOptions);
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
