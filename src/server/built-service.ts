import type { Domain, DomainOptions } from '../components/domain.js';
import { objectAt } from '../components/node-soap-handler.js';
import { componentOf, restoreClassNames } from '../components/stored-component.js';
import type { ComponentDefinition } from '../contract/component.js';
import type { Contract } from '../contract/model.js';
import { selectPort } from '../contract/ports.js';
import type { ParameterStyle } from '../contract/signature.js';
import { type GeneratedContract, isGeneratedContract } from '../contract/stored.js';
import { IS_MINIFIED, looksMinified } from '../support/class-names.js';
import { usageError } from '../support/errors.js';
import { isComponentPath, resolveTarget } from '../support/locations.js';
import { isObject } from '../support/objects.js';
import { A_STRING, checkOptions, type OptionRules, oneOf, rule } from '../support/options.js';
import { loadWsdl } from '../wsdl/load.js';
import { contractOf } from '../wsdl/stored.js';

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
  /**
   * With `'bare'`, a method takes the request's element and gives the response's, as a handler of node-soap does.
   * The default is `'wrapped'`.
   */
  readonly parameterStyle?: ParameterStyle | undefined;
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
  parameterStyle: oneOf('wrapped', 'bare'),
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

/** The names of the service and the port under which the methods stand, as in `{ Service: { Port: { operation } } }`. */
function nestedPort(instance: object, contract: Contract, portName: string | undefined): string[] | undefined {
  const wanted = portName === undefined ? undefined : selectPort(contract, portName);
  for (const { name, ports } of contract.services) {
    const byPort: unknown = Reflect.get(instance, name);
    const found = isObject(byPort) && ports.find((port) => port === (wanted ?? port) && isObject(byPort[port.name]));
    if (found) return [name, found.name];
  }
  return undefined;
}

/** The component that a built service is. */
export async function defineBuilt(
  service: BuiltService,
  domain: Domain,
  options: DomainOptions,
): Promise<ComponentDefinition> {
  checkOptions(service, BUILT_RULES);
  const { implementation, path, port, parameterStyle } = service;
  if (service.contract === undefined || implementation === undefined)
    throw usageError('a built service needs a contract and an implementation');
  const source = isGeneratedContract(service.contract)
    ? service.contract
    : resolveTarget(service.contract, process.cwd());
  const example: object = typeof implementation === 'function' ? implementation.prototype : implementation;
  const constructed = example.constructor?.name ?? '';
  if (typeof source !== 'string') await restoreClassNames(source, constructed);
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
      parameterStyle,
      portName: port ?? definition.portName,
      methods: definition.methods.filter((name) => methods.includes(name)),
    };
  }
  const contract = await (typeof source === 'string' ? loadWsdl(source, options) : contractOf(source, options));
  // A minified name would change with each build, and the path with it.
  const ownClass = IS_MINIFIED && looksMinified(constructed) ? undefined : constructed;
  const nested = nestedPort(example, contract, port);
  if (nested && parameterStyle !== 'bare')
    throw usageError(
      `the implementation has its methods under ${nested.join('.')}, as for node-soap; add parameterStyle: 'bare'`,
    );
  const position = { file: contract.origin.document.location };
  return {
    className: ownClass && ownClass !== 'Object' ? ownClass : (contract.services[0]?.name ?? contract.name),
    position,
    contract,
    portName: nested?.join('/') ?? port,
    methods: nested ? methodNamesOf(objectAt(example, nested)) : methods,
    methodsAt: nested,
    parameterStyle,
    bindings: [{ kind: 'soap', path, position }],
    location: undefined,
    scope: 'composite',
    references: [],
    properties: [],
  };
}
