import type { NegotiateAuth, PasswordAuth, TransportOptions } from './options.js';

export interface Login {
  readonly username: string;
  readonly password: string;
}

export function basicAuthorization({ username, password }: Login): string {
  return `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
}

/** The scheme of `auth`, where its credentials answer a challenge instead of going in a fixed header. */
export function challengeSchemeOf({ auth }: TransportOptions): 'digest' | 'ntlm' | 'negotiate' | undefined {
  return auth && 'scheme' in auth && auth.scheme !== 'basic' ? auth.scheme : undefined;
}

/** Credentials that log in a connection, not a request. */
export function connectionLoginOf({ auth }: TransportOptions): PasswordAuth | NegotiateAuth | undefined {
  return auth && 'scheme' in auth && (auth.scheme === 'ntlm' || auth.scheme === 'negotiate') ? auth : undefined;
}

export function digestLoginOf({ auth }: TransportOptions): PasswordAuth | undefined {
  return auth && 'scheme' in auth && auth.scheme === 'digest' ? auth : undefined;
}
