import type { SecurityMeasure } from '../envelope/protection.js';
import { messageOf, usageError } from '../support/errors.js';
import { callingFolder, resolveTarget } from '../support/locations.js';
import { isRecord } from '../support/objects.js';
import { A_FUNCTION, type OptionRules, oneOf, rule } from '../support/options.js';
import { SIGNATURES, type SignatureName, WEAK_BY_POLICY, WEAK_CIPHERS, WEAK_IN_SIGNATURES } from './algorithms.js';
import { type IssuedToken, readGivenToken } from './issued-token.js';
import { KEY_PAIR_RULES, type KeyPairOptions, readOwnKey } from './keys.js';
import { check, measureOf, merge } from './measure.js';
import { freshnessOf } from './measures.js';
import {
  CERTIFICATES,
  CLOCK_OFFSET,
  type ClockOptions,
  isUsablePassword,
  MILLISECONDS,
  type RequireSignatureOptions,
  someOf,
  TEXT,
} from './options.js';
import { isPem, PEM, type Pem, readCertificates } from './pem.js';
import { PolicyCaller } from './policy/caller.js';
import type { Credentials } from './policy/credentials.js';
import { DEFAULT_LIFETIME } from './settings.js';

/** `hmac-sha1` is another name for `sha1`. */
const WEAK = [...WEAK_IN_SIGNATURES, 'hmac-sha1', ...WEAK_CIPHERS, ...WEAK_BY_POLICY] as const;

type GivenToken = IssuedToken['token'] | IssuedToken;

/** Give the credentials that you have. The policy decides which are used. */
export interface PolicyOptions
  extends KeyPairOptions,
    ClockOptions,
    Pick<RequireSignatureOptions, 'accept' | 'maxAge' | 'clockSkew'> {
  readonly username?: string | undefined;
  /** Bytes are for a service that takes a digest over a hash of the password. */
  readonly password?: string | Uint8Array | undefined;
  /** What requests are encrypted for. */
  readonly serviceCertificate?: Pem | undefined;
  /** Who may sign replies, beside `serviceCertificate`: certificates, or the authorities that issued them. */
  readonly trust?: Pem | readonly Pem[] | undefined;
  /** A SAML assertion, or a function that gives one. That is called again when its token expires. */
  readonly token?: GivenToken | (() => GivenToken | Promise<GivenToken>) | undefined;
  /** In place of `token`: the address or the WSDL of a token service, which is asked with the other credentials. */
  readonly sts?: string | URL | undefined;
  /** The weak algorithms to use and to accept, where the policy demands them. By default there are none. */
  readonly allow?: readonly (typeof WEAK)[number][] | undefined;
  /** The signature algorithm, which no suite can name. The default is RSA with the suite's digest. */
  readonly algorithm?: SignatureName | undefined;
  /** Milliseconds after which a request's Timestamp expires. The default is 300,000. */
  readonly lifetime?: number | undefined;
  /** What becomes of a reply's header that neither the policy nor the signature covers. The default is `accept`. */
  readonly unsignedHeaders?: RequireSignatureOptions['unsignedHeaders'];
}

const RULES: OptionRules<PolicyOptions> = {
  ...KEY_PAIR_RULES,
  username: TEXT,
  // Its own message must not repeat a password.
  password: () => undefined,
  serviceCertificate: PEM,
  trust: CERTIFICATES,
  token: rule(
    'the XML of a token, what requestToken returned, or a function',
    (value) => isPem(value) || isRecord(value) || typeof value === 'function',
  ),
  sts: rule('a URL or a path', (value) => typeof value === 'string' || value instanceof URL),
  allow: someOf(WEAK),
  algorithm: oneOf(...Object.keys(SIGNATURES)),
  lifetime: MILLISECONDS,
  clockOffset: CLOCK_OFFSET,
  maxAge: MILLISECONDS,
  clockSkew: MILLISECONDS,
  accept: A_FUNCTION,
  unsignedHeaders: oneOf('refuse', 'drop', 'accept'),
};

function tokenSourceOf({ token }: PolicyOptions, key: Credentials['key']): Credentials['token'] {
  if (typeof token !== 'function') return token === undefined ? undefined : readGivenToken(token, key);
  return async () => {
    let given: unknown;
    try {
      given = await token();
    } catch (cause) {
      throw usageError(`the function of the option token failed: ${messageOf(cause)}`, { cause });
    }
    return readGivenToken(given, key);
  };
}

function credentialsOf(options: PolicyOptions, folder: string): Omit<Credentials, 'others'> {
  const {
    username,
    password,
    algorithm,
    accept,
    allow = [],
    unsignedHeaders = 'accept',
    clockOffset = 0,
    sts,
  } = options;
  if (password !== undefined && !isUsablePassword({ username: '', password, digest: typeof password !== 'string' }))
    throw usageError('the option "password" must be text that XML can carry, or for a digest, bytes');
  if (sts !== undefined && options.token !== undefined)
    throw usageError('fromPolicy takes the option "token" or "sts", not both');
  const { key, certificate, authorities = [] } = readOwnKey('fromPolicy', options);
  if (algorithm && key && SIGNATURES[algorithm].keyType !== key.asymmetricKeyType)
    throw usageError(`${algorithm} cannot sign with a key of the type ${key.asymmetricKeyType}`);
  const [serviceCertificate] =
    options.serviceCertificate === undefined ? [] : readCertificates(options.serviceCertificate, 'serviceCertificate');
  const trust = [options.trust ?? []].flat().flatMap((pem) => readCertificates(pem, 'trust'));
  return {
    ...{ username, password, key, certificate, authorities, serviceCertificate, algorithm },
    token: tokenSourceOf(options, key),
    sts: sts === undefined ? undefined : resolveTarget(sts, folder),
    lifetime: options.lifetime ?? DEFAULT_LIFETIME,
    check: {
      ...freshnessOf(options),
      ...{ accept, unsignedHeaders, clockOffset },
      trust: serviceCertificate ? [serviceCertificate, ...trust] : trust,
      allow: allow.map((name) => (name === 'hmac-sha1' ? 'sha1' : name)),
    },
  };
}

/** Secures a proxy's calls, and checks their replies, as the WSDL's policy says. */
export function fromPolicy(options: PolicyOptions = {}): SecurityMeasure {
  check('fromPolicy', options, RULES);
  const credentials = credentialsOf(options, callingFolder(fromPolicy));
  // Lists that hold this measure alone share its tokens and contexts.
  const alone = new PolicyCaller({ ...credentials, others: {} });
  const { username, password, certificate, token } = credentials;
  const created: SecurityMeasure = measureOf(
    'fromPolicy',
    {
      forCaller(measures) {
        const beside = measures.filter((each, index) => each !== created || index !== measures.indexOf(created));
        const other = beside.find(({ kind }) => kind !== 'securityHeader' && kind !== 'envelopedSignature');
        if (other) throw usageError(`fromPolicy does all that the policy says, and cannot stand beside ${other.kind}`);
        return beside.length === 0 ? alone : new PolicyCaller({ ...credentials, others: merge(beside, measures) });
      },
      forService() {
        throw usageError('fromPolicy is for a proxy; a service takes measures such as requireSignature');
      },
    },
    [username, password, certificate?.raw, typeof token === 'function' ? crypto.randomUUID() : token?.xml],
  );
  return created;
}
