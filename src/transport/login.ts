import type { PasswordAuth, TransportOptions } from './options.js';

export interface Login {
  readonly username: string;
  readonly password: string;
}

export function basicAuthorization({ username, password }: Login): string {
  return `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
}

export function ntlmLoginOf({ auth }: TransportOptions): PasswordAuth | undefined {
  return auth && 'scheme' in auth && auth.scheme === 'ntlm' ? auth : undefined;
}
