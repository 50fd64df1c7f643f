import type { Exposure } from '../bindings/exposure.js';
import { createProxy } from '../client/proxy.js';
import type { ServiceProxy, UntypedOperations } from '../client/proxy-types.js';
import { ComponentFiles } from '../components/component-files.js';
import { componentOf } from '../components/stored-component.js';
import type { Port } from '../contract/model.js';
import { selectPort } from '../contract/ports.js';
import { type ContractTypes, type GeneratedContract, isGeneratedContract } from '../contract/stored.js';
import { Mock } from '../mock/mock.js';
import { readOverrides } from '../mock/overrides.js';
import { type Place, placeOfComponent, placesOfContract } from '../mock/places.js';
import type { BuiltService } from '../server/built-service.js';
import { DEPLOYMENT_RULES, type DeploymentOptions, deploy } from '../server/deployment.js';
import { usageError } from '../support/errors.js';
import { callingFolder, isComponentPath, resolveTarget } from '../support/locations.js';
import { FALLBACK_LOGGER } from '../support/logger.js';
import { type Fields, isTable } from '../support/objects.js';
import { A_LOGGER, A_STRING, checkOptions, type OptionRules, rule } from '../support/options.js';
import { describeValue } from '../support/wording.js';
import { withPathsFrom } from '../transport/documents/fetcher.js';
import { localAddress, MemoryChannel } from '../transport/memory.js';
import { loadWsdl } from '../wsdl/load.js';
import { contractOf } from '../wsdl/stored.js';
import { TestHost } from './host.js';
import type { MockOptions, MockService, TestService } from './types.js';

const isPath = (value: unknown): value is string | URL => typeof value === 'string' || value instanceof URL;

const HOST_RULES: OptionRules<DeploymentOptions> = {
  ...DEPLOYMENT_RULES,
  logger: A_LOGGER,
};
const { properties: _properties, references: _references, ...SHARED_RULES } = HOST_RULES;
const MOCK_RULES: OptionRules<MockOptions> = {
  ...SHARED_RULES,
  seed: rule('a number or a string', (value) => typeof value === 'number' || typeof value === 'string'),
  overrides: rule('an object, or the path of a file', (value) => isPath(value) || isTable(value)),
  port: A_STRING,
};

/** The one that `proxy` calls: SOAP, where the service has that. */
function preferred(exposures: readonly Exposure[]): Exposure {
  return exposures.find(({ binding }) => binding.hasEnvelope) ?? (exposures[0] as Exposure);
}

async function testServiceOf(host: TestHost, port: Port, { limits }: DeploymentOptions): Promise<TestService<unknown>> {
  const { recorder, interceptor, main } = host;
  const { contract } = main.target;
  const { binding } = preferred(main.exposures);
  const caller = await binding.createCaller(contract, port, new MemoryChannel(host.answer, { isTrusted: false }));
  const proxy = createProxy(binding.proxyName, caller, {
    location: localAddress(main.path),
    checkPolicy: false,
    limits,
  });
  return {
    proxy,
    interceptor,
    calls: recorder.calls,
    reset: () => void recorder.calls.splice(0),
    listen: () => host.listen(),
    close: () => host.close(),
  };
}

async function loadMock(target: unknown, folder: string, options: MockOptions): Promise<[Mock, Place[]]> {
  if (!isPath(target) && !isGeneratedContract(target))
    throw usageError(
      `mockService needs the path or URL of a WSDL, the path of a component or a generated contract, not ${describeValue(target)}`,
    );
  const source = isPath(target) ? resolveTarget(target, folder) : target;
  const definition =
    typeof source === 'string'
      ? isComponentPath(source) && (await new ComponentFiles(options).one(source))
      : await componentOf(source, options);
  const contract = definition
    ? definition.contract
    : await (typeof source === 'string' ? loadWsdl(source, options) : contractOf(source, options));
  const places = definition ? [placeOfComponent(definition)] : placesOfContract(contract);
  return [new Mock(contract, places, options), places];
}

async function startMock(target: unknown, given: MockOptions, folder: string): Promise<MockService<unknown>> {
  checkOptions(given, MOCK_RULES);
  const options = withPathsFrom(folder, given);
  const [mock, places] = await loadMock(target, folder, options);
  const { overrides = {} } = options;
  const file = isPath(overrides) ? resolveTarget(overrides, folder) : undefined;
  mock.override(file === undefined ? (overrides as Fields) : await readOverrides(file), file);
  const restore = mock.snapshot();

  const wanted = selectPort(mock.contract, options.port);
  const place = places.find(({ ports }) => ports.includes(wanted));
  const exposures = await mock.exposures();
  const own = exposures.filter(({ target: { name } }) => name === (place ?? places[0])?.name);
  const chosen = preferred(own);
  const host = await TestHost.create(mock.domain, exposures, chosen, options.logger ?? FALLBACK_LOGGER);
  const isSameType = wanted.portTypeName === chosen.target.port.portTypeName;
  const service = await testServiceOf(host, isSameType ? wanted : chosen.target.port, options);
  return {
    ...service,
    override(entries) {
      if (!isTable(entries))
        throw usageError(`override needs an object of entries by operation, not ${describeValue(entries)}`);
      mock.override(entries);
    },
    reset() {
      service.reset();
      restore();
    },
  };
}

/** A mock whose proxy and overrides have the types that were generated with the contract. */
export function mockService<Types extends ContractTypes, Name extends keyof Types['ports'] = Types['defaultPort']>(
  contract: GeneratedContract<Types>,
  options?: Omit<MockOptions<Types['ports'][Name]['wrapped']>, 'port' | 'integers'> & {
    readonly port?: Name | undefined;
  },
): Promise<MockService<Types['ports'][Name]['wrapped']>>;
/**
 * A mock of a WSDL or of a component's contract, which validates requests and makes up valid replies.
 * A relative path starts from the calling file.
 */
export function mockService<Service = UntypedOperations>(
  target: string | URL,
  options?: MockOptions<ServiceProxy<NoInfer<Service>>>,
): Promise<MockService<ServiceProxy<Service>>>;
export function mockService(target: unknown, options: unknown = {}): Promise<unknown> {
  return startMock(target, options as MockOptions, callingFolder(mockService));
}

async function startComponent(
  service: unknown,
  given: DeploymentOptions,
  folder: string,
): Promise<TestService<unknown>> {
  checkOptions(given, HOST_RULES);
  const options = withPathsFrom(folder, given);
  const locate = (value: unknown): unknown => (isPath(value) ? resolveTarget(value, folder) : value);
  const source =
    isTable(service) && !isPath(service) ? { ...service, contract: locate(service['contract']) } : locate(service);
  const { domain, endpoints } = await deploy([source as BuiltService], options);
  if (typeof source === 'string') await domain.stopIfFails(domain.files.one(source));
  // A test's calls go to the address that they came by, whatever `@location` says.
  const exposures = endpoints.flatMap((endpoint) =>
    endpoint.exposures.map((each) => ({ ...each, location: undefined })),
  );
  const chosen = preferred(exposures);
  return testServiceOf(
    await TestHost.create(domain, exposures, chosen, options.logger ?? FALLBACK_LOGGER),
    chosen.target.port,
    options,
  );
}

/** A built service, whose proxy has the types that were generated with its contract. */
export function hostService<Types extends ContractTypes, Name extends keyof Types['ports'] = Types['defaultPort']>(
  service: Omit<BuiltService, 'contract' | 'port'> & {
    readonly contract: GeneratedContract<Types>;
    readonly port?: Name | undefined;
  },
  options?: DeploymentOptions,
): Promise<TestService<Types['ports'][Name]['wrapped']>>;
/**
 * Runs a real component, or a built service, as a server would, but in memory.
 * A relative path starts from the calling file.
 */
export function hostService<Service = UntypedOperations>(
  service: string | URL | BuiltService,
  options?: DeploymentOptions,
): Promise<TestService<ServiceProxy<Service>>>;
export function hostService(service: unknown, options: DeploymentOptions = {}): Promise<unknown> {
  return startComponent(service, options, callingFolder(hostService));
}
