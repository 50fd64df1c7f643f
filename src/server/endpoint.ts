import { CLAIM } from '../bindings/binding.js';
import type { Exposure } from '../bindings/exposure.js';
import { Invoker, type InvokerOptions } from '../bindings/invoker.js';
import { type BindingOptions, bindingsOf } from '../bindings/registry.js';
import { ServedBinding } from '../bindings/served.js';
import { textResponse, type WireResponse } from '../bindings/wire.js';
import type { ServiceTarget } from '../contract/service-side.js';
import type { ServiceGuard } from '../envelope/protection.js';
import { ContractError } from '../support/errors.js';
import { cached } from '../support/objects.js';
import { type HeaderFields, headerOf, parseContentType } from '../transport/message.js';
import { PublishedContract } from './published-contract.js';

type Exposures = readonly [Exposure, ...Exposure[]];

/** A service at a path, over each of its bindings there, with their descriptions. */
export class Endpoint {
  readonly target: ServiceTarget;
  readonly path: string;
  readonly guard: ServiceGuard | undefined;
  readonly servesSubpaths: boolean;
  private readonly location: string | undefined;
  private readonly contract: PublishedContract;
  /** In the order in which they win a request that several claim alike. */
  private readonly ranked: readonly ServedBinding[];
  /** The names in a query that ask for some description, whether or not this service has it. */
  private readonly descriptionNames: readonly string[];

  private constructor(
    readonly exposures: Exposures,
    readonly invoker: Invoker,
    /** In the order of their declaration. */
    readonly served: readonly ServedBinding[],
    options: BindingOptions,
  ) {
    const [first] = exposures;
    ({ target: this.target, path: this.path, guard: this.guard, location: this.location } = first);
    this.servesSubpaths = served.some(({ handler }) => handler.servesSubpaths);
    this.contract = new PublishedContract(first);
    const all = bindingsOf(options);
    const rank = ({ binding }: ServedBinding): number => all.findIndex(({ kind }) => kind === binding.kind);
    this.ranked = served.toSorted((a, b) => rank(a) - rank(b));
    this.descriptionNames = ['xsd', 'contract', 'singlewsdl', ...all.map(({ description }) => description.query)];
  }

  /** @param exposures Of one service, at one path. */
  static async create(exposures: Exposures, options: InvokerOptions & BindingOptions): Promise<Endpoint> {
    const [{ target, guard, location }] = exposures;
    const invoker = new Invoker(target, options, guard);
    const served: ServedBinding[] = [];
    for (const { binding } of exposures)
      served.push(new ServedBinding(binding, await binding.createHandler(invoker, location), invoker));
    return new Endpoint(exposures, invoker, served, options);
  }

  /** The queries at which its bindings are described. */
  get descriptions(): string[] {
    return this.served.map(({ binding }) => `?${binding.description.query}`);
  }

  /** The bindings that a request may be for, by its line alone. With none, it is no call. */
  candidates(method: string, subpath: string, query: string): readonly ServedBinding[] {
    const { ranked } = this;
    if (subpath !== '') return ranked.filter(({ handler }) => handler.servesSubpaths);
    if (method === 'POST') return ranked;
    const isRead = method === 'GET' || method === 'HEAD';
    if (isRead && [...parametersOf(query).keys()].some((name) => this.descriptionNames.includes(name))) return [];
    return ranked.filter(({ handler }) => handler.takesMethod?.(method));
  }

  /** The answer to a GET that is no call. */
  describe(url: string, query: string, asAsked = { hasSlash: false }): WireResponse {
    const { target, served, contract, location = url } = this;
    const parameters = parametersOf(query);
    const fileName = parameters.get('xsd') ?? (parameters.get('wsdl') || undefined);
    // A proxy of any binding takes its types from the WSDL, which it finds at ?contract.
    if (fileName !== undefined || parameters.has('contract')) return contract.document(url, fileName, asAsked);
    if (parameters.has('singlewsdl')) return contract.single(url);
    const asked = served.find(({ binding }) => parameters.has(binding.description.query));
    if (asked) return asked.handler.describe(location, () => contract.document(url, undefined, asAsked));
    const kind = served.every(({ binding }) => binding.hasEnvelope) ? 'a SOAP service' : 'a service';
    const where = served.every(({ handler }) => handler.servesSubpaths) ? 'to an operation' : 'here';
    const links = this.descriptions.map((description) => url + description).join(' or ');
    return {
      ...textResponse(405, `${target.name} is ${kind}. POST a request ${where}, or GET ${links}`),
      headers: { allow: 'POST' },
    };
  }
}

function parametersOf(query: string): Map<string, string> {
  return new Map([...new URLSearchParams(query)].map(([name, value]) => [name.toLowerCase(), value]));
}

/** Of several bindings at one path, the one that is surest of a request. */
export function claimant(
  candidates: readonly ServedBinding[],
  headers: HeaderFields,
  body: string | Uint8Array,
): ServedBinding {
  const { mediaType } = parseContentType(headerOf(headers, 'content-type'));
  let best = { served: candidates[0] as ServedBinding, claim: -1 };
  for (const served of candidates) {
    const claim = served.handler.claim(mediaType, body);
    if (claim === CLAIM.certain) return served;
    if (claim > best.claim) best = { served, claim };
  }
  return best.served;
}

/** The endpoints for some exposures. Two services at one path are an error, and so is a binding that would pass a guard by. */
export async function createEndpoints(
  exposures: readonly Exposure[],
  options: InvokerOptions & BindingOptions,
): Promise<Endpoint[]> {
  const byPath = new Map<string, Exposure[]>();
  for (const exposure of exposures) {
    const { target, binding, path, guard, position } = exposure;
    if (!binding.hasEnvelope && guard?.needsSoap)
      throw new ContractError(
        `the security of ${target.name} has a ${guard.needsSoap}, which only SOAP can carry; drop its ${binding.kind} binding`,
        position,
      );
    const others = cached(byPath, path, () => []);
    const existing = others.find((other) => other.target !== target || other.binding === binding);
    if (existing) {
      const other = `${existing.target.name} in ${existing.position.file}`;
      throw new ContractError(
        `${other} is already served at ${path}; give one of them its own path, as in @binding.${binding.kind} /Other`,
        position,
      );
    }
    others.push(exposure);
  }
  return Promise.all([...byPath.values()].map((group) => Endpoint.create(group as [Exposure, ...Exposure[]], options)));
}
