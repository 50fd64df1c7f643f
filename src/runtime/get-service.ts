import { CALL_RULES, type CallOptions, type ProxyMethods } from '../bindings/proxy.js';
import type { ParameterStyle } from '../contract/signature.js';
import { type ContractTypes, type GeneratedContract, isGeneratedContract } from '../contract/stored.js';
import { CONTRACT_RULES, type ContractOptions } from '../data/loading.js';
import { usageError } from '../support/errors.js';
import type { Logger } from '../support/logger.js';
import type { Fields } from '../support/objects.js';
import { A_LOGGER, A_STRING, AN_OBJECT, checkOptions, type OptionRules } from '../support/options.js';
import { describeValue, suggest } from '../support/wording.js';
import { callingFolder, resolveTarget } from './calling-file.js';
import { isComponentPath } from './component-files.js';
import type { Domain } from './domain.js';
import type { ServiceProxy, UntypedOperations } from './proxy-types.js';
import { bindingDescribedAt, remoteProxy } from './remote-proxy.js';
import { contractOf } from './stored-contracts.js';

const BINDINGS = ['binding.soap', 'binding.local', 'binding.jsonrpc', 'binding.rest'] as const;

export type Binding = (typeof BINDINGS)[number];

export interface ServiceConfig<RequestHeaders = Fields, ResponseHeaders = Fields>
  extends CallOptions<RequestHeaders, ResponseHeaders>,
    ContractOptions {
  /** The port to call: `Port`, or `Service/Port`. */
  readonly port?: string | undefined;
  /** For a local component: the values of its `@property` fields. */
  readonly properties?: Readonly<Fields> | undefined;
  /** For a local component: where its undeclared exceptions are logged. */
  readonly logger?: Logger | undefined;
}

const RULES: OptionRules<ServiceConfig> = {
  ...CALL_RULES,
  ...CONTRACT_RULES,
  port: A_STRING,
  properties: AN_OBJECT,
  logger: A_LOGGER,
};

const unstopped: Domain[] = [];

/** A LocalProxy has no end of its own, so its components last until the process has nothing else to do. */
function stopAtExit(domain: Domain): void {
  if (unstopped.push(domain) > 1) return;
  process.once('beforeExit', async () => {
    // A failure has been logged.
    for (const each of unstopped.splice(0).reverse()) await each.stop().catch(() => {});
  });
}

async function connect(
  target: unknown,
  binding: unknown,
  config: ServiceConfig,
  folder: string,
): Promise<ProxyMethods> {
  if (binding !== undefined && !BINDINGS.some((known) => known === binding)) {
    throw usageError(`there is no binding ${JSON.stringify(binding)}${suggest(String(binding), BINDINGS)}`);
  }
  checkOptions(config, RULES);
  const kind = binding === 'binding.jsonrpc' ? 'jsonrpc' : binding === 'binding.rest' ? 'rest' : undefined;
  if (isGeneratedContract(target)) {
    if (binding === 'binding.local')
      throw usageError("binding.local needs a component's file; a generated contract is for a remote service");
    return remoteProxy(kind ?? 'soap', await contractOf(target, config), {
      ...config,
      port: config.port ?? target.stored.components?.[0]?.portName,
    });
  }
  if (typeof target !== 'string' && !(target instanceof URL)) {
    throw usageError(
      `getService needs the path or URL of a WSDL, the path of a component or a generated contract, not ${describeValue(target)}`,
    );
  }
  const location = resolveTarget(target, folder);
  const options =
    typeof config.catalog === 'string' ? { ...config, catalog: resolveTarget(config.catalog, folder) } : config;
  const isComponent = isComponentPath(location);
  if (binding === 'binding.local' && !isComponent)
    throw usageError(`binding.local needs a component's file, and ${String(target)} is none`);
  const isLocal = binding ? binding === 'binding.local' : isComponent && options.location === undefined;
  if (!isLocal) return remoteProxy(kind ?? bindingDescribedAt(location) ?? 'soap', location, options);

  // A remote service's caller never loads the code that runs one.
  const { Domain } = await import('./domain.js');
  // These two are the caller's own affair, as they would be with the service in another process.
  const domain = new Domain({ ...options, integers: undefined, validate: undefined });
  const definition = await domain.files.one(location);
  const component = await domain.add(definition);
  await domain.start();
  if (domain.lifecycle.hasDestroyMethods) stopAtExit(domain);
  return domain.localProxy(component, options);
}

/** The options for a generated contract, whose port and parameter style decide the proxy's type. */
type TypedConfig<Types extends ContractTypes, Port extends keyof Types['ports'], Style> = Omit<
  ServiceConfig<Types['ports'][Port]['requestHeaders'], Types['ports'][Port]['responseHeaders']>,
  'port' | 'parameterStyle' | 'integers'
> & { readonly port?: Port | undefined; readonly parameterStyle?: Style | undefined };

/** A SoapProxy with the types that were generated with the contract. */
export function getService<
  Types extends ContractTypes,
  Port extends keyof Types['ports'] = Types['defaultPort'],
  Style extends ParameterStyle = 'wrapped',
>(
  contract: GeneratedContract<Types>,
  ...options:
    | [config?: TypedConfig<Types, Port, Style>]
    | [binding: Exclude<Binding, 'binding.local'>, config?: TypedConfig<Types, Port, Style>]
): Promise<Types['ports'][Port][Style]>;
/**
 * A proxy to a service: a SoapProxy for a WSDL's path or URL, and a LocalProxy for a component's file.
 * A relative path starts from the calling file.
 */
export function getService<Service = UntypedOperations>(
  target: string | URL,
  config?: ServiceConfig,
): Promise<ServiceProxy<Service>>;
export function getService<Service = UntypedOperations>(
  target: string | URL,
  binding: Binding | undefined,
  config?: ServiceConfig,
): Promise<ServiceProxy<Service>>;
export function getService(target: unknown, bindingOrConfig?: unknown, config?: unknown): Promise<unknown> {
  const folder = callingFolder(getService);
  if (typeof bindingOrConfig === 'object' && bindingOrConfig !== null)
    return connect(target, undefined, bindingOrConfig, folder);
  return connect(target, bindingOrConfig ?? undefined, (config ?? {}) as ServiceConfig, folder);
}
