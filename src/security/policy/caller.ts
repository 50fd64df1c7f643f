// Secures each call as its WSDL's policy says.
import type { SoapFault } from '../../contract/soap-fault.js';
import { metByChannel } from '../../envelope/channel-policy.js';
import type { OutgoingMessage } from '../../envelope/message.js';
import { PolicyError } from '../../envelope/policy-unmet.js';
import type { Call, CallerProtection, SealedRequest } from '../../envelope/protection.js';
import { CastileError } from '../../support/errors.js';
import { cached } from '../../support/objects.js';
import { fingerprint } from '../../transport/fingerprint.js';
import { parseName } from '../../xml/names.js';
import { CIPHERS, isMac, MACS } from '../algorithms.js';
import { applyPlan } from '../apply-plan.js';
import { isConversationNamespace, WSSE } from '../names.js';
import { awaitingAnyOf, awaitingReply } from '../open-reply.js';
import type { Plan } from '../plan.js';
import type { Issued } from '../tokens/issued.js';
import { issue } from '../ws-trust/issue.js';
import { Renewable } from '../ws-trust/renewable.js';
import { bootstrapPolicyOf, type ExchangePolicy, nearest, policiesOf } from './alternatives.js';
import type { Credentials } from './credentials.js';
import { acceptedReplies, expectedReply } from './expected-reply.js';
import { httpCredentials } from './http-credentials.js';
import { lackingAllowance, lackingFromPolicy } from './lacks.js';
import { Planner } from './plan.js';
import { type SecurityPolicy, tokensOf } from './security-policy.js';
import { tokenFromService } from './sts.js';
import type { TokenPolicy } from './token-policy.js';

/** A token that a call uses, and where it is kept. */
interface Use {
  readonly token: TokenPolicy;
  readonly issued: Issued;
  readonly keeper?: Renewable;
  /** Earlier calls have used it, so the service may have forgotten it since. */
  readonly isOld?: boolean;
}

const LOST_CONTEXT = /^(?:BadContextToken|RenewNeeded|SecurityTokenUnavailable)$/;

/** Gives up the tokens that a fault may be about. True if it says that the service has lost a context, and so has not run the call. */
function recover(uses: readonly Use[], { code, subcodes }: SoapFault): boolean {
  const codes = [code, ...subcodes]
    .map(parseName)
    .filter(({ namespace }) => namespace === WSSE || isConversationNamespace(namespace));
  if (codes.length > 0) for (const { keeper, issued } of uses) keeper?.drop(issued);
  return (
    codes.some(({ name }) => LOST_CONTEXT.test(name)) &&
    uses.some(({ token, isOld }) => isOld && token.kind === 'conversation')
  );
}

/** The kind of an issued token's key is known only once it has come. */
function checkStrength(
  { signing, supporting }: Plan,
  policy: SecurityPolicy,
  credentials: Credentials,
  name: string,
): void {
  const used = [signing, ...supporting.map(({ endorsement }) => endorsement)].flatMap((each) => each?.algorithm ?? []);
  const lacks = lackingAllowance(
    used.map((algorithm) => (isMac(algorithm) ? MACS[algorithm].hash : algorithm)),
    policy,
    credentials,
  );
  if (lacks.length > 0) throw new PolicyError(name, lacks);
}

export class PolicyCaller implements CallerProtection {
  readonly provides = undefined;
  /** By the token's assertion, and then by the address and the login that it was got for. */
  private readonly keepers = new WeakMap<object, Map<string, Renewable>>();

  constructor(private readonly credentials: Credentials) {}

  seal(message: OutgoingMessage, call: Call): Promise<SealedRequest> {
    const { credentials } = this;
    const { subject, options } = call;
    if (!subject)
      throw new CastileError(
        'POLICY_UNMET',
        'fromPolicy needs a WSDL; for an address alone, give measures such as usernameToken',
      );
    const { port, operation } = subject;
    const statesPolicy = (each: typeof operation): boolean =>
      policiesOf({ port, operation: each }).some(
        ({ request, reply }) => request.isStated || reply.isStated || request.unread.length > 0,
      );
    if (options.checkPolicy !== false && !statesPolicy(operation) && !port.operations.some(statesPolicy))
      throw new CastileError(
        'POLICY_UNMET',
        `the WSDL has no security policy for the port ${port.name}, so fromPolicy would send no credentials; ` +
          'give measures such as usernameToken in its place, or set checkPolicy: false to send the request as it is',
      );
    const { chosen, lacks } = nearest(policiesOf(subject), (exchange) =>
      lackingFromPolicy(exchange, credentials, message, call),
    );
    if (lacks.length > 0) throw new PolicyError(operation.name, lacks);
    return this.sealUnder(chosen, credentials.others.envelopedSignature?.(message) ?? message, call);
  }

  private async sealUnder(exchange: ExchangePolicy, message: OutgoingMessage, call: Call): Promise<SealedRequest> {
    const { credentials } = this;
    const { request } = exchange;
    const uses: Use[] = [];
    for (const token of tokensOf(request))
      if (token.kind === 'issued' || token.kind === 'conversation')
        uses.push(await this.obtain(token, request, message, call));
    const plan = new Planner(request, credentials, new Map(uses.map(({ token, issued }) => [token, issued]))).plan();
    checkStrength(plan, request, credentials, call.subject?.operation.name ?? '');
    const sealed = applyPlan(message, plan);
    const awaiting = (reply: SecurityPolicy): SealedRequest =>
      awaitingReply(sealed, expectedReply(reply, sealed, plan.replyKey, credentials, call), call.limits);
    const [likely, ...others] = acceptedReplies(exchange);
    return {
      ...awaitingAnyOf(awaiting(likely), others.map(awaiting)),
      transport: httpCredentials(request, credentials, call.options),
      // A service cannot sign such a fault. Without TLS anyone could send one, and have a call run twice.
      recoversFrom: (fault) => recover(uses, fault) && metByChannel('tls', call),
    };
  }

  private async obtain(
    token: TokenPolicy,
    policy: SecurityPolicy,
    { dialect }: OutgoingMessage,
    call: Call,
  ): Promise<Use> {
    const { credentials } = this;
    const { token: given } = credentials;
    if (token.kind === 'issued' && typeof given === 'object') return { token, issued: given };
    // Other calls may come to wait for the token, so this one's signal must not end the request for it.
    const { signal, ...options } = call.options;
    const shared = { ...call, options };
    const keySize = CIPHERS[policy.suite.cipher].keyBytes * 8;
    const obtain = (): Promise<Issued> => {
      if (token.kind === 'conversation')
        return issue(
          { purpose: 'context', keyType: 'symmetric', keySize, key: credentials.key },
          { call: shared, dialect, version: policy.trustVersion },
          (message) => this.sealUnder(bootstrapPolicyOf(token.bootstrap), message, shared),
        );
      if (typeof given === 'function') return given();
      const own = new PolicyCaller({ ...credentials, sts: undefined, others: {} });
      return tokenFromService(token, policy, credentials, shared, own);
    };
    const { auth, tls, httpHeaders } = options;
    const owner = fingerprint(call.url, JSON.stringify([auth, httpHeaders]), tls?.cert, tls?.pfx);
    const kept = cached(this.keepers, token.element ?? token, () => new Map<string, Renewable>());
    const keeper = cached(kept, owner, () => new Renewable(token.kind === 'issued' && given ? 0 : Infinity));
    const isOld = keeper.isInUse;
    return { token, issued: await keeper.get(obtain, signal), keeper, isOld };
  }
}
