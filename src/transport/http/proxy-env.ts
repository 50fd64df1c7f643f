import { usageError } from '../../support/errors.js';
import { type Address, addressOf } from './address.js';

/** The name in lower case goes first, as in curl. */
function variable(name: string): { name: string; value: string } | undefined {
  return [name, name.toUpperCase()]
    .map((spelling) => ({ name: spelling, value: process.env[spelling]?.trim() ?? '' }))
    .find(({ value }) => value !== '');
}

const withoutBrackets = (host: string): string => host.replace(/^\[(.*)\]/, '$1');

/** Whether an IP address is this other one, or in this range such as `10.0.0.0/8`. */
function isInRange(address: string, range: string): boolean {
  const { BlockList, isIP } = process.getBuiltinModule('node:net');
  const version = isIP(address);
  const mostBits = version === 4 ? 32 : 128;
  const [network = '', bits = `${mostBits}`] = range.split('/');
  if (isIP(network) !== version || !/^\d+$/.test(bits) || Number(bits) > mostBits) return false;
  const family = version === 4 ? 'ipv4' : 'ipv6';
  const list = new BlockList();
  list.addSubnet(network, Number(bits), family);
  return list.check(address, family);
}

function matches(entry: string, host: string, port: number): boolean {
  const [, name = entry, onlyPort] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  if (onlyPort !== undefined && Number(onlyPort) !== port) return false;
  if (name === '*') return true;
  if (process.getBuiltinModule('node:net').isIP(host))
    return name.endsWith('.*') ? host.startsWith(name.slice(0, -1)) : isInRange(host, withoutBrackets(name));
  const domain = name.replace(/^\*?\.?|\.$/g, '');
  return host === domain || host.endsWith(`.${domain}`);
}

function isExempt({ origin, isSecure }: Address): boolean {
  const entries = variable('no_proxy')
    ?.value.toLowerCase()
    .match(/[^\s,;]+/g);
  if (!entries) return false;
  const { hostname, port } = new URL(origin);
  const host = withoutBrackets(hostname).replace(/\.$/, '');
  return entries.some((entry) => matches(entry, host, Number(port) || (isSecure ? 443 : 80)));
}

/** The proxy that the environment names for an address, if any. */
export function proxyFromEnvironment(target: Address): Address | undefined {
  const setting = variable(target.isSecure ? 'https_proxy' : 'http_proxy') ?? variable('all_proxy');
  if (!setting || isExempt(target)) return undefined;
  const url = setting.value.includes('://') ? setting.value : `http://${setting.value}`;
  if (/^https?:/i.test(url) && URL.canParse(url)) return addressOf(url);
  // The value may hold a password.
  throw usageError(
    `the environment variable ${setting.name} must be a URL such as http://user:password@host:3128; ` +
      'for another kind of proxy, give a dispatcher',
  );
}
