import { isAddressingNamespace } from '../envelope/addressing.js';
import type { OutgoingMessage } from '../envelope/message.js';
import { PolicyError } from '../envelope/policy-unmet.js';
import type { Call, CallerProtection } from '../envelope/protection.js';
import { unlessBroken } from '../schema/schema-set.js';
import { usageError } from '../support/errors.js';
import { quote, suggest } from '../support/wording.js';
import { expectationsOf } from './expectations.js';
import { headerNamesOf, matches, partsNamed } from './message-parts.js';
import { awaitingReply } from './open-reply.js';
import { nearest, policiesOf } from './policy/alternatives.js';
import { lackingByHand } from './policy/by-hand.js';
import type { SecurityPolicy } from './policy/security-policy.js';
import { providedBy, sealUnder } from './seal.js';
import type { Settings } from './settings.js';

/** A misspelt header would go unsigned. One that only other operations have is no mistake. */
function checkSignedHeaders(
  { headers }: OutgoingMessage,
  { x509Signature, issuedToken }: Settings,
  { subject }: Call,
): void {
  const patterns = partsNamed([...(x509Signature?.sign ?? []), ...(issuedToken?.sign ?? [])]).headers;
  if (patterns.length === 0) return;
  const present = headerNamesOf(headers);
  const absent = patterns.filter((pattern) => !present.some((header) => matches(pattern, header)));
  const declared =
    absent.length === 0
      ? []
      : (subject?.port.operations ?? []).flatMap((operation) => unlessBroken(() => operation.input.headers) ?? []);
  const isAddressed = present.some(({ namespace }) => isAddressingNamespace(namespace));
  for (const pattern of absent) {
    const { name = '' } = pattern;
    const isOfAddressing = /^(?:To|Action|MessageID|RelatesTo|ReplyTo|FaultTo|From)$/.test(name);
    if ((isOfAddressing && isAddressed) || declared.some(({ element }) => matches(pattern, element))) continue;
    const hint = isOfAddressing
      ? '; the option addressing: true adds it'
      : suggest(name, ['Body', 'Timestamp', 'Token', ...present.map((each) => each.name)]);
    throw usageError(`the option "sign" names the header ${quote(name)}, which the request does not have${hint}`);
  }
}

/** The alternative that the measures meet. Castile's own services take more than their policy can say, so that decides nothing. */
function policyFor(message: OutgoingMessage, settings: Settings, call: Call): SecurityPolicy | undefined {
  if (!call.subject || call.options.checkPolicy === false) return undefined;
  const { chosen, lacks } = nearest(policiesOf(call.subject), ({ request }) =>
    lackingByHand(request, settings, message, call),
  );
  if (lacks.length > 0) throw new PolicyError(call.subject.operation.name, lacks);
  return chosen.request.isCastiles ? undefined : chosen.request;
}

/** What a list of measures does to a proxy's calls. */
export function protectCaller(settings: Settings): CallerProtection {
  if (settings.requireBasicAuth || settings.requireUsernameToken)
    throw usageError(
      'requireBasicAuth and requireUsernameToken are for a service; a proxy takes usernameToken, or the option auth',
    );
  if (settings.x509Encryption && !settings.x509Encryption.certificate)
    throw usageError("on a proxy, x509Encryption needs the service's certificate");
  const provides = providedBy(settings);
  const expected = expectationsOf(settings);
  return {
    provides,
    seal(message, call) {
      checkSignedHeaders(message, settings, call);
      const policy = provides.length > 0 ? policyFor(message, settings, call) : undefined;
      return awaitingReply(sealUnder(policy, message, settings), expected, call.limits);
    },
  };
}
