import { demands } from '../../contract/policy.js';
import type { Call } from '../../envelope/protection.js';
import type { TransportOptions } from '../../transport/options.js';
import type { Credentials } from './credentials.js';
import type { SecurityPolicy } from './security-policy.js';

/** NTLM stands in for Negotiate, as a password gives no Kerberos ticket. */
const SCHEMES = [
  ['basic', 'basic'],
  ['httpDigest', 'digest'],
  ['ntlm', 'ntlm'],
  ['negotiate', 'ntlm'],
] as const;

/** The credentials that a policy wants in HTTP or in TLS, where the call has none of its own there. */
export function httpCredentials(
  { requirements }: SecurityPolicy,
  credentials: Credentials,
  { auth, tls, dispatcher }: TransportOptions,
): TransportOptions {
  const { username, password, key, certificate, authorities } = credentials;
  const [, scheme] = SCHEMES.find(([requirement]) => demands(requirements, requirement)) ?? [];
  const logsIn = scheme && !auth && username !== undefined && typeof password === 'string';
  const identifies =
    key && certificate && !(tls?.cert ?? tls?.pfx ?? dispatcher) && demands(requirements, 'clientCertificate');
  return {
    ...(logsIn && { auth: { scheme, username, password } }),
    ...(identifies && {
      tls: { ...tls, key: key.export({ type: 'pkcs8', format: 'pem' }), cert: [certificate, ...authorities].join('') },
    }),
  };
}

export const withHttpCredentials = (policy: SecurityPolicy, credentials: Credentials, call: Call): Call => ({
  ...call,
  options: { ...call.options, ...httpCredentials(policy, credentials, call.options) },
});
