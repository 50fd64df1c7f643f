// A password is read from its field at the moment of a call, and goes nowhere but into that call.
import type { HttpCall, Login } from '../protocol.js';
import { securityHeader } from '../username-token.js';
import { served } from './dom.js';

const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text);
const base64 = (bytes: Uint8Array): string => btoa(String.fromCharCode(...bytes));
const escaped = (text: string): string => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);

async function tokenHeader(username: string, password: string, { token }: Login): Promise<string> {
  if (token !== 'digest') return securityHeader(escaped(username), escaped(password));
  if (!isSecureContext) throw new Error('A browser can make a password digest only on a page from HTTPS or localhost.');
  const nonce = crypto.getRandomValues(new Uint8Array(16));
  const created = new Date().toISOString();
  const digest = await crypto.subtle.digest('SHA-1', new Uint8Array([...nonce, ...utf8(created + password)]));
  return securityHeader(escaped(username), base64(new Uint8Array(digest)), { nonce: base64(nonce), created });
}

/** With no user name, the call goes as it is. */
export async function withCredentials(
  { headers, body }: HttpCall,
  login: Login,
): Promise<{ headers: Record<string, string>; body: string }> {
  const username = login.basic || login.token ? served<HTMLInputElement>('username').value : '';
  if (username === '') return { headers, body: body.join('') };
  const password = served<HTMLInputElement>('password').value;
  return {
    headers: login.basic ? { ...headers, authorization: `Basic ${base64(utf8(`${username}:${password}`))}` } : headers,
    body: body.join(login.token ? await tokenHeader(username, password, login) : ''),
  };
}
