import type { Binding } from '../bindings/binding.js';
import { CALL_RULES, type CallOptions, UNKNOWN_PROPERTIES_RULE } from '../bindings/call-options.js';
import type { UnknownProperties } from '../bindings/invoker.js';
import { BINDINGS, type BuiltInKind } from '../bindings/registry.js';
import { SOAP } from '../bindings/soap/binding.js';
import { CONTRACT_RULES, type ContractOptions } from '../contract/loading.js';
import type { ParameterStyle } from '../contract/signature.js';
import { type ContractTypes, type GeneratedContract, isGeneratedContract } from '../contract/stored.js';
import { usageError } from '../support/errors.js';
import { callingFolder, isComponentPath, resolveTarget } from '../support/locations.js';
import type { Logger } from '../support/logger.js';
import type { Fields } from '../support/objects.js';
import { A_LOGGER, A_STRING, AN_OBJECT, checkOptions, type OptionRules } from '../support/options.js';
import { describeValue, suggest } from '../support/wording.js';
import { withPathsFrom } from '../transport/documents/fetcher.js';
import { contractOf } from '../wsdl/stored.js';
import type { ProxyMethods } from './proxy.js';
import type { ServiceProxy, UntypedOperations } from './proxy-types.js';
import { bindingDescribedAt, remoteProxy } from './remote-proxy.js';

type BindingName = `binding.${BuiltInKind | 'local'}`;

const BINDING_NAMES: readonly string[] = [...BINDINGS.map(({ kind }) => `binding.${kind}`), 'binding.local'];

/** How a component's file becomes a proxy. That code is above this layer, and a remote service's caller never loads it. */
export interface ComponentProxies {
  local(file: string, options: ServiceConfig): Promise<ProxyMethods>;
  served(binding: Binding, file: string, options: ServiceConfig): Promise<ProxyMethods>;
}

export interface ServiceConfig<RequestHeaders = Fields, ResponseHeaders = Fields>
  extends CallOptions<RequestHeaders, ResponseHeaders>,
    ContractOptions {
  /** The port to call: `Port`, or `Service/Port`. */
  readonly port?: string | undefined;
  /** For a local component: the values of its `@property` fields. */
  readonly properties?: Readonly<Fields> | undefined;
  /** For a local component: what becomes of its results' undeclared properties. The default is a server's. */
  readonly unknownProperties?: UnknownProperties | undefined;
  /** For a local component: where its undeclared exceptions are logged. */
  readonly logger?: Logger | undefined;
}

export const SERVICE_RULES: OptionRules<ServiceConfig> = {
  ...CALL_RULES,
  ...CONTRACT_RULES,
  port: A_STRING,
  properties: AN_OBJECT,
  unknownProperties: UNKNOWN_PROPERTIES_RULE,
  logger: A_LOGGER,
};

async function connect(
  target: unknown,
  binding: unknown,
  config: ServiceConfig,
  { folder, components }: { folder: string; components: ComponentProxies },
): Promise<ProxyMethods> {
  if (binding !== undefined && !BINDING_NAMES.some((known) => known === binding)) {
    throw usageError(`there is no binding ${JSON.stringify(binding)}${suggest(String(binding), BINDING_NAMES)}`);
  }
  checkOptions(config, SERVICE_RULES);
  const named = BINDINGS.find(({ kind }) => binding === `binding.${kind}`);
  if (isGeneratedContract(target)) {
    if (binding === 'binding.local')
      throw usageError("binding.local needs a component's file; a generated contract is for a remote service");
    return remoteProxy(named ?? SOAP, await contractOf(target, config), {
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
  const options = withPathsFrom(folder, config);
  const isComponent = isComponentPath(location);
  if (binding === 'binding.local' && !isComponent)
    throw usageError(`binding.local needs a component's file, and ${String(target)} is none`);
  const isLocal = binding ? binding === 'binding.local' : isComponent && options.location === undefined;
  if (isLocal) return components.local(location, options);
  // `binding.soap` is the default, so a description's URL says more than it does.
  const remote = (named !== SOAP && named) || (bindingDescribedAt(location) ?? SOAP);
  return isComponent ? components.served(remote, location, options) : remoteProxy(remote, location, options);
}

/** The options for a generated contract, whose port and parameter style decide the proxy's type. */
type TypedConfig<Types extends ContractTypes, Port extends keyof Types['ports'], Style> = Omit<
  ServiceConfig<Types['ports'][Port]['requestHeaders'], Types['ports'][Port]['responseHeaders']>,
  'port' | 'parameterStyle' | 'integers'
> & { readonly port?: Port | undefined; readonly parameterStyle?: Style | undefined };

export interface GetService {
  /** A SoapProxy with the types that were generated with the contract. */
  <
    Types extends ContractTypes,
    Port extends keyof Types['ports'] = Types['defaultPort'],
    Style extends ParameterStyle = 'wrapped',
  >(
    contract: GeneratedContract<Types>,
    ...options:
      | [config?: TypedConfig<Types, Port, Style>]
      | [binding: Exclude<BindingName, 'binding.local'>, config?: TypedConfig<Types, Port, Style>]
  ): Promise<Types['ports'][Port][Style]>;
  /**
   * A proxy to a service: a SoapProxy for a WSDL's path or URL, and a LocalProxy for a component's file.
   * A relative path starts from the calling file.
   */
  <Service = UntypedOperations>(target: string | URL, config?: ServiceConfig): Promise<ServiceProxy<Service>>;
  <Service = UntypedOperations>(
    target: string | URL,
    binding: BindingName | undefined,
    config?: ServiceConfig,
  ): Promise<ServiceProxy<Service>>;
}

export function createGetService(components: ComponentProxies): GetService {
  function getService(target: unknown, bindingOrConfig?: unknown, config?: unknown): Promise<unknown> {
    const context = { folder: callingFolder(getService), components };
    if (typeof bindingOrConfig === 'object' && bindingOrConfig !== null)
      return connect(target, undefined, bindingOrConfig, context);
    return connect(target, bindingOrConfig ?? undefined, (config ?? {}) as ServiceConfig, context);
  }
  return getService as GetService;
}
