import type { Binding } from '../bindings/binding.js';
import type { Endpoint } from '../server/endpoint.js';
import type { Login } from './protocol.js';

/** A binding with no envelope takes the password of a token as Basic credentials. */
export function loginFor({ guard }: Endpoint, { hasEnvelope }: Binding): Login {
  const required = guard?.statement.requests ?? [];
  const [basic, token] = [required.includes('basic'), required.includes('usernameToken')];
  if (!hasEnvelope) return { basic: basic || token, token: undefined };
  return { basic, token: token ? (required.includes('passwordDigest') ? 'digest' : 'text') : undefined };
}

/** What the service requires that takes a key or a certificate, as in "signed and encrypted"; '' for nothing. */
export function sealingOf({ guard }: Endpoint): string {
  const required = guard?.statement.requests ?? [];
  return [required.includes('signature') && 'signed', required.includes('encryption') && 'encrypted']
    .filter(Boolean)
    .join(' and ');
}
