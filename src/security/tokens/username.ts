import { randomBytes } from 'node:crypto';
import { escapeText } from '../../xml/escape.js';
import { newId } from '../ids.js';
import { BASE64, USERNAME_PROFILE, WSSE, WSU } from '../names.js';
import { passwordDigest } from '../passwords.js';
import type { Login } from '../settings.js';
import type { Token } from './token.js';

/** With no password, it only says who the caller is. */
export function loginToken(
  login: Omit<Login, 'password'> & { readonly password: Login['password'] | undefined },
): Token {
  const { username, password, digest, clockOffset } = login;
  const id = newId('id');
  const nonce = randomBytes(16);
  const created = new Date(Date.now() + clockOffset).toISOString();
  let content = `<wsse:Username>${escapeText(username)}</wsse:Username>`;
  if (password !== undefined) {
    const secret = digest ? passwordDigest(nonce, created, password).toString('base64') : escapeText(String(password));
    content += `<wsse:Password Type="${USERNAME_PROFILE}#Password${digest ? 'Digest' : 'Text'}">${secret}</wsse:Password>`;
  }
  if (login.nonce)
    content += `<wsse:Nonce EncodingType="${BASE64}">${nonce.toString('base64')}</wsse:Nonce><wsu:Created>${created}</wsu:Created>`;
  return {
    name: 'UsernameToken',
    xml: `<wsse:UsernameToken wsu:Id="${id}" xmlns:wsse="${WSSE}" xmlns:wsu="${WSU}">${content}</wsse:UsernameToken>`,
    id,
    isSecret: password !== undefined,
  };
}
