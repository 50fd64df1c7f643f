import { isOfConnection, type Requirement } from '../contract/policy.js';
import type { Call } from './protection.js';

/** The schemes of the option `auth` that meet each. Servers that offer Negotiate take NTLM, and the other way round. */
const SCHEMES: Readonly<Partial<Record<Requirement, readonly string[]>>> = {
  basic: ['basic'],
  httpDigest: ['digest'],
  ntlm: ['ntlm', 'negotiate'],
  negotiate: ['negotiate', 'ntlm'],
};

/** A proxy sends addressing and MTOM by itself, unless its user has decided otherwise. */
const ALWAYS_MET: readonly Requirement[] = ['addressing', 'mtom'];

/** Whether it is met, or not, whatever the security header holds. */
export const isOfChannel = (requirement: Requirement): boolean =>
  requirement in SCHEMES || isOfConnection(requirement) || ALWAYS_MET.includes(requirement);

export function metByChannel(requirement: Requirement, { channel, url, options, hasOwnSecurityHeader }: Call): boolean {
  if (ALWAYS_MET.includes(requirement)) return true;
  const { exposure, scheme = '', hasClientCertificate } = channel.securityAt(url, options);
  if (!isOfConnection(requirement)) return scheme === 'any' || SCHEMES[requirement]?.includes(scheme) === true;
  // A mock or a tunnel on this machine stands in for TLS. Tokens go there only if the user, and not the WSDL, names it.
  if (exposure === 'loopback')
    return options.location !== undefined || !(options.security?.length || hasOwnSecurityHeader);
  return exposure === 'none' && (requirement === 'tls' || hasClientCertificate);
}
