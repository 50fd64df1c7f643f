import { type ComponentDefinition, defaultAddress } from '../contract/component.js';
import type { Contract, Port } from '../contract/model.js';
import { both, changed, match, type Pair, type Verdict } from './change.js';

/** A contract, with its component if it was read from one. */
export interface Offer {
  readonly contract: Contract;
  readonly component?: ComponentDefinition | undefined;
}

/** A server writes its own address into the WSDL that it serves, which says nothing about the contract. */
function statedAddress({ contract, component }: Offer, port: Port): string | undefined {
  const address = component?.location ?? port.address;
  const { location } = contract.origin.document;
  if (address === undefined || !URL.canParse(address)) return address;
  const { href, host } = new URL(address);
  return /^https?:/i.test(location) && new URL(location).host === host ? undefined : href;
}

/** A component with no `@location` gets a placeholder address in its generated WSDL. Only the path in that is real. */
function standInAddress({ component }: Offer, other: string | undefined): string | undefined {
  const address = component && new URL(defaultAddress(component));
  return address && other?.startsWith(`${address.origin}/`) ? address.href : undefined;
}

export function compareAddresses(offers: Pair<Offer>, ports: Pair<Port>): Verdict | undefined {
  const stated = both(offers, (offer, side) => statedAddress(offer, ports[side]));
  const addresses = both(stated, (address, side) => address ?? standInAddress(offers[side], stated[1 - side]));
  if (addresses.includes(undefined) || addresses[0] === addresses[1]) return undefined;
  return { kind: 'address', breaking: true, message: changed('the address', addresses) };
}

/** Compares the bindings that two components are served over, and their paths. */
export function compareBindings(components: Pair<ComponentDefinition>): Verdict[] {
  const routes = both(components, ({ bindings, className }) =>
    bindings.map(({ kind, path = `/${className}` }) => ({ tag: `@binding.${kind}`, path })),
  );
  const { pairs, removed, added } = match(
    routes,
    ({ tag, path }) => `${tag} ${path}`,
    ({ tag }) => tag,
  );
  const breaking = (message: string): Verdict => ({ kind: 'binding', breaking: true, message });
  const compatible = (message: string): Verdict => ({ kind: 'binding', breaking: false, message });
  return [
    ...removed.map(({ tag, path }) => breaking(`${tag} at ${path} was removed`)),
    ...added.map(({ tag, path }) => compatible(`${tag} at ${path} was added`)),
    ...pairs
      .filter(([before, after]) => before.path !== after.path)
      .map(([before, after]) => breaking(changed(`the path of ${before.tag}`, [before.path, after.path]))),
  ];
}
