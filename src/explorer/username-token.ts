// The page and the curl snippet both write this header, so that no password passes through a helper.

const PROFILES = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss';

/** Each part as XML text. With `digested`, the password is a digest. */
export function securityHeader(
  username: string,
  password: string,
  digested?: { readonly nonce: string; readonly created: string },
): string {
  const type = `${PROFILES}-username-token-profile-1.0#Password${digested ? 'Digest' : 'Text'}`;
  const fresh = digested
    ? `<wsse:Nonce>${digested.nonce}</wsse:Nonce>` +
      `<wsu:Created xmlns:wsu="${PROFILES}-wssecurity-utility-1.0.xsd">${digested.created}</wsu:Created>`
    : '';
  return (
    `<wsse:Security xmlns:wsse="${PROFILES}-wssecurity-secext-1.0.xsd"><wsse:UsernameToken>` +
    `<wsse:Username>${username}</wsse:Username><wsse:Password Type="${type}">${password}</wsse:Password>` +
    `${fresh}</wsse:UsernameToken></wsse:Security>`
  );
}
