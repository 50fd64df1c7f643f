import { untrusted } from '../envelope/protection.js';
import { quote } from '../support/wording.js';
import { checkCreated } from './freshness.js';
import { WSSE, WSU } from './names.js';
import type { ReplayKey } from './nonces.js';
import { isPassword, passwordDigest, provesPassword } from './passwords.js';
import type { SecurityElement } from './security-element.js';
import type { TokenCheck } from './settings.js';

/** As much as Node lets HTTP Basic carry. The application's functions may hash it, or send it to a database. */
const LONGEST_CREDENTIALS = 16_384;

/** The user that a security header's token proves, and its nonce, which the caller must still remember. */
export async function checkUsernameToken(
  security: SecurityElement | undefined,
  check: TokenCheck,
): Promise<{ name: string; replayKey: ReplayKey | undefined }> {
  const token = security?.optional(WSSE, 'UsernameToken');
  if (!token) throw untrusted('it has no UsernameToken');
  const name = token.one(WSSE, 'Username').text;
  const password = token.one(WSSE, 'Password');
  if (name.length + password.text.length > LONGEST_CREDENTIALS) throw untrusted('its name or password is too long');
  const type = password.attribute('Type')?.replace(/^.*[#:]/, '') ?? 'PasswordText';
  const nonce = token.optional(WSSE, 'Nonce')?.bytes;
  const created = token.optional(WSU, 'Created');
  const until = checkCreated(created, check);

  let isProved: boolean;
  if (type === 'PasswordDigest') {
    if (!nonce?.length || !created) throw untrusted('its password digest has no Nonce or no Created');
    if (check.verify) throw untrusted('its password is a digest, which the option verify cannot check');
    isProved = await provesPassword(check, name, password.bytes, (known) =>
      passwordDigest(nonce, created.text.trim(), known),
    );
  } else if (type !== 'PasswordText' || check.digest)
    throw untrusted(`its password has the type ${quote(type)}, which is not accepted`);
  else isProved = await isPassword(check, name, password.text);
  if (!isProved) throw untrusted(`the user ${quote(name)} is unknown, or the password is wrong`);
  return { name, replayKey: nonce?.length ? { what: 'nonce', bytes: nonce, until, store: check.nonces } : undefined };
}
