import type { User } from '../contract/call-context.js';
import type { Port } from '../contract/model.js';
import type { Requirement } from '../contract/policy.js';
import type { SecurityStatement } from '../contract/security-statement.js';
import type { IncomingMessage } from '../envelope/message.js';
import { type Admission, type Seal, type ServiceGuard, untrusted } from '../envelope/protection.js';
import { usageError } from '../support/errors.js';
import { watchingHeap } from '../support/heap.js';
import type { Limits } from '../support/limits.js';
import type { HeaderFields } from '../transport/message.js';
import { subjectOf } from './certificate-fields.js';
import { expectationsOf } from './expectations.js';
import { WSU } from './names.js';
import { rejectReplay } from './nonces.js';
import { basicUser } from './passwords.js';
import { policyConflicts } from './policy-conflicts.js';
import { providedBy, seal } from './seal.js';
import { DEFAULT_LIFETIME, type Settings } from './settings.js';
import { statedProtection, unstatable, withTokenProtected } from './stated-protection.js';
import { type Unsealed, unseal } from './unseal.js';
import { checkUsernameToken } from './username-token.js';

/** WCF's clients insist on a Timestamp in the reply to a request that had one. */
const ECHOED_TIMESTAMP = { lifetime: DEFAULT_LIFETIME, clockOffset: 0 };
const TIMESTAMP_ONLY: Settings = {
  timestamp: ECHOED_TIMESTAMP,
  securityHeader: { mustUnderstand: false, role: undefined },
};

function requiredBy({
  requireBasicAuth,
  requireUsernameToken,
  requireSignature,
  requireEncryption,
}: Settings): Requirement[] {
  const required: (Requirement | false | undefined)[] = [
    requireBasicAuth && 'basic',
    requireUsernameToken && 'usernameToken',
    requireUsernameToken?.digest && 'passwordDigest',
    requireSignature && 'signature',
    requireSignature?.timestamp && 'timestamp',
    requireEncryption && 'encryption',
  ];
  return required.filter((requirement) => typeof requirement === 'string');
}

/** What a list of measures does to a service's calls. Every requirement in it must be met. */
export class Guard implements ServiceGuard {
  readonly statement: SecurityStatement;
  readonly needsSoap: string | undefined;
  readonly signsInBody: boolean;
  private readonly settings: Settings;

  constructor(given: Settings) {
    const settings = withTokenProtected(given);
    this.settings = settings;
    if (settings.issuedToken) throw usageError('issuedToken is for a proxy');
    if (settings.usernameToken) throw usageError('usernameToken is for a proxy; a service takes requireUsernameToken');
    if (settings.x509Encryption && !settings.x509Encryption.certificate && !settings.requireSignature)
      throw usageError("x509Encryption needs a certificate, or requireSignature beside it to take the caller's");
    const requests = requiredBy(settings);
    const replies = providedBy(settings);
    this.signsInBody = settings.envelopedSignature !== undefined;
    // A list that only signs replies is far more likely a mistake for one that checks signatures.
    if (requests.length === 0 && !(this.signsInBody && replies.length === 0))
      throw usageError(
        "a service's security must require something: add requireUsernameToken, requireBasicAuth, requireSignature or requireEncryption",
      );
    this.statement = { requests, replies, protection: statedProtection(settings) };
    this.needsSoap = [...requests, ...replies, ...(this.signsInBody ? ['signature'] : [])].find((kind) =>
      ['signature', 'encryption', 'passwordDigest'].includes(kind),
    );
  }

  async checkBasic(headers: HeaderFields): Promise<string> {
    const accounts = this.settings.requireBasicAuth ?? this.settings.requireUsernameToken;
    if (!accounts) throw new RangeError('this guard has no accounts');
    return basicUser(headers, accounts);
  }

  async admitHttp(headers: HeaderFields, checked?: Promise<string>): Promise<User | undefined> {
    if (this.needsSoap) throw new RangeError(`only SOAP can carry a ${this.needsSoap}`);
    let name: string | undefined;
    for (const accounts of [this.settings.requireBasicAuth, this.settings.requireUsernameToken])
      if (accounts) name = await ((name === undefined && checked) || basicUser(headers, accounts));
    return name === undefined ? undefined : { name };
  }

  async admitSoap(
    headers: HeaderFields,
    read: () => IncomingMessage,
    limits: Limits,
    checked?: Promise<string>,
  ): Promise<Admission> {
    const { settings } = this;
    const basic = settings.requireBasicAuth && (await (checked ?? this.checkBasic(headers)));
    const { requests, replies } = this.statement;
    // A binding in the policy makes clients send a security header, also where it is there only for the replies.
    const hasBinding = replies.includes('signature') || replies.includes('encryption');
    const readsHeader = hasBinding || requests.some((requirement) => requirement !== 'basic');
    const unsealed = readsHeader ? watchingHeap(() => unseal(read(), expectationsOf(settings), limits)) : undefined;
    const token =
      settings.requireUsernameToken && (await checkUsernameToken(unsealed?.security, settings.requireUsernameToken));
    // Only a request that has passed all else takes room in a store.
    for (const replayKey of [unsealed?.replayKey, token?.replayKey]) if (replayKey) await rejectReplay(replayKey);

    const certificate = unsealed?.signer;
    const name = token?.name ?? basic ?? (certificate && subjectOf(certificate));
    const user = name === undefined ? undefined : { name, ...(certificate && { certificate }) };
    return { message: watchingHeap(() => unsealed?.message() ?? read()), user, seal: this.sealFor(unsealed) };
  }

  async warnings(): Promise<string[]> {
    const { requireSignature, requireUsernameToken } = this.settings;
    const stores = new Set([requireSignature?.nonces, requireUsernameToken?.nonces]);
    const weaknesses = await Promise.all([...stores].map((store) => store?.weakness?.()));
    if (requireSignature && !requireSignature.timestamp)
      weaknesses.push('requireSignature has timestamp: false, so a signed request can be replayed');
    return [...weaknesses.filter((weakness) => weakness !== undefined), ...unstatable(this.settings)];
  }

  conflictsWith(port: Port): string[] {
    return policyConflicts(port, this.settings);
  }

  private sealFor(request: Unsealed | undefined): Seal | undefined {
    const { settings, statement } = this;
    const recipient = settings.x509Encryption && (settings.x509Encryption.certificate ?? request?.signer);
    if (recipient && recipient.publicKey.asymmetricKeyType !== 'rsa')
      throw untrusted('its certificate has no RSA key, so the reply cannot be encrypted for it');
    const echoed = request?.security?.optional(WSU, 'Timestamp') && TIMESTAMP_ONLY;
    // A signer has its own option for the Timestamp.
    const own = echoed && !settings.x509Signature ? { timestamp: ECHOED_TIMESTAMP, ...settings } : settings;
    if (statement.replies.length > 0) return (message) => seal(message, own, recipient);
    const { envelopedSignature } = settings;
    if (envelopedSignature) return (message) => seal(message, { ...echoed, envelopedSignature });
    return echoed && ((message) => seal(message, echoed));
  }
}
