import { CONTRACT_RULES, type ContractOptions } from '../contract/loading.js';
import { withFragment } from '../data/object/entries.js';
import { A_LIST_OF_MEASURES, protectionOf, type SecurityMeasure } from '../envelope/protection.js';
import { messageOf, usageError } from '../support/errors.js';
import { callingFolder, resolveTarget } from '../support/locations.js';
import { A_BOOLEAN, A_STRING, type OptionRules, oneOf, rule } from '../support/options.js';
import { TRANSPORT_RULES } from '../transport/option-rules.js';
import type { TransportOptions } from '../transport/options.js';
import { protectCaller } from './caller.js';
import type { IssuedToken } from './issued-token.js';
import { KEY_PAIR_RULES, type KeyPairOptions, readOwnKey } from './keys.js';
import { check } from './measure.js';
import { TRUST_VERSIONS } from './names.js';
import { TEXT } from './options.js';
import { SAML } from './tokens/issued.js';
import type { KeyType } from './ws-trust/token-request.js';
import { askTokenService, type ServiceOptions } from './ws-trust/token-service.js';

/** `key` and `certificate` are what a token with a public key is to name. To log in with them, give `security`. */
export interface RequestTokenOptions
  extends ServiceOptions,
    KeyPairOptions,
    TransportOptions,
    Omit<ContractOptions, 'integers'> {
  /** The address of the service that the token is for. By default none is named. */
  readonly appliesTo?: string | undefined;
  /** `'saml1.1'`, `'saml2.0'` or a URI. By default the token service chooses. */
  readonly tokenType?: string | undefined;
  /** The default is `'public'` where a key is given, and else `'bearer'`. */
  readonly keyType?: KeyType | undefined;
  /** The bits of a symmetric key. The default is 256. */
  readonly keySize?: 128 | 192 | 256 | 384 | 512 | undefined;
  /** The XML of further children of the request, such as `wst:Claims` or `ActAs`. By default there are none. */
  readonly claims?: string | readonly string[] | undefined;
  /** How the request is secured. By default it is not. */
  readonly security?: readonly SecurityMeasure[] | undefined;
  /** The address to call, in place of the WSDL's. */
  readonly location?: string | undefined;
  /** With `false`, the request is sent although it lacks what the WSDL's policy requires. */
  readonly checkPolicy?: boolean | undefined;
}

const { integers: _, ...LOADING_RULES } = CONTRACT_RULES;
const RULES: OptionRules<RequestTokenOptions> = {
  ...TRANSPORT_RULES,
  ...LOADING_RULES,
  ...KEY_PAIR_RULES,
  appliesTo: TEXT,
  tokenType: TEXT,
  keyType: oneOf('bearer', 'symmetric', 'public'),
  keySize: rule('128, 192, 256, 384 or 512', (value) => [128, 192, 256, 384, 512].some((size) => size === value)),
  claims: rule('XML text, or an array of such', (value) => [value].flat().every((xml) => typeof xml === 'string')),
  security: A_LIST_OF_MEASURES,
  location: A_STRING,
  checkPolicy: A_BOOLEAN,
  trustVersion: oneOf(...Object.keys(TRUST_VERSIONS)),
  soapVersion: oneOf('1.1', '1.2'),
  addressing: rule("false, '1.0' or '2004/08'", (value) => value === false || value === '1.0' || value === '2004/08'),
  port: A_STRING,
};

const TOKEN_TYPES = new Map([
  ['saml1.1', SAML['1.1'].tokenType],
  ['saml2.0', SAML['2.0'].tokenType],
]);

function checkedElement(xml: string): string {
  try {
    withFragment(xml, (reader) => {
      reader.skip();
      reader.finish();
    });
  } catch (cause) {
    throw usageError(`the option "claims" must hold whole XML elements, one in each text: ${messageOf(cause)}`, {
      cause,
    });
  }
  return xml.replace(/^\uFEFF?\s*(?:<\?xml\s[^>]*>)?/, '');
}

/**
 * Gets a token by WS-Trust. Rejects with the service's `SoapFault` where it refuses.
 * @param sts The token service's address, or its WSDL: a file, or a URL that ends in `wsdl` or `/mex`.
 */
export async function requestToken(
  sts: string | URL,
  options: RequestTokenOptions = {},
): Promise<IssuedToken & { readonly token: string }> {
  if (typeof sts !== 'string' && !(sts instanceof URL))
    throw usageError("requestToken takes the token service's address or WSDL first");
  const target = resolveTarget(sts, callingFolder(requestToken));
  check('requestToken', options, RULES);
  const { key, certificate } = readOwnKey('requestToken', options);
  const { appliesTo, tokenType, keyType = key ? 'public' : 'bearer', keySize = 256, claims = [] } = options;
  if (keyType === 'public' && !certificate && key?.asymmetricKeyType !== 'rsa')
    throw usageError(`keyType: 'public' needs the options "key" and "certificate", or "pfx"`);
  const request = {
    appliesTo,
    tokenType: TOKEN_TYPES.get(tokenType ?? '') ?? tokenType,
    keyType,
    keySize,
    key,
    certificate,
  };
  const protection = protectionOf(options) ?? protectCaller({});
  const issued = await askTokenService(
    target,
    { purpose: 'token', ...request, elements: [claims].flat().map(checkedElement) },
    options,
    (message, call) => protection.seal(message, call),
  );
  const proof =
    issued.key?.type === 'secret' ? issued.key.export() : issued.key?.export({ type: 'pkcs8', format: 'pem' });
  const { xml: token, expires, reference, unattachedReference } = issued;
  return { token, key: proof, expires, reference, unattachedReference };
}
