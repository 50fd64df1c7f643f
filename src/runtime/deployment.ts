import type { ComponentDefinition } from '../contract/component.js';
import { type GeneratedContract, isGeneratedContract } from '../contract/stored.js';
import { CONTRACT_RULES } from '../data/loading.js';
import { ContractError, usageError } from '../support/errors.js';
import { isObject } from '../support/objects.js';
import { A_BOOLEAN, A_STRING, AN_OBJECT, checkOptions, type OptionRules, rule } from '../support/options.js';
import { distinctWarnings } from '../support/warnings.js';
import { describeValue } from '../support/wording.js';
import { resolveTarget } from './calling-file.js';
import type { Component } from './component.js';
import { isComponentPath } from './component-files.js';
import { Domain, type DomainOptions } from './domain.js';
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

/** A component's file, a folder of them, or a built service. */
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

/** Loads, wires and starts services. Relative paths start from the working directory. */
export async function deploy(services: readonly ServiceSource[], options: DeploymentOptions): Promise<Deployment> {
  const domain = new Domain(options);
  const components: Component[] = [];
  for (const service of services) {
    if (typeof service === 'string' || service instanceof URL) {
      for (const definition of await domain.files.all(resolveTarget(service, process.cwd())))
        components.push(await domain.add(definition));
    } else if (isObject(service))
      components.push(await domain.add(await defineBuilt(service, domain, options), service.implementation));
    else
      throw usageError(
        `a service is a component's file or { contract, implementation }, not ${describeValue(service)}`,
      );
  }
  const served = components.filter(({ definition }) => definition.bindings.length > 0);
  const guards = await guardsOf(served, options.security, distinctWarnings(options.onWarning));
  const exposures = [...new Set(served)].flatMap((target) =>
    target.definition.bindings.map(({ kind, path = `/${target.name}`, position }) => {
      return { target, kind, path, position, location: target.definition.location, guard: guards.get(target) };
    }),
  );
  const endpoints = endpointsOf(exposures, domain.handlerOptions);
  const [first] = components;
  if (first && endpoints.length === 0)
    throw new ContractError(`${first.name} has no binding to serve; add @binding.soap`, first.definition.position);
  await domain.start();
  return { domain, endpoints };
}
