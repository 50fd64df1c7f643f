import type { Operation, Port } from '../../contract/model.js';
import { type Requirement, unmet } from '../../contract/policy.js';
import { type Alternative, alternativesOf, joined, NO_ASSERTIONS } from '../../contract/policy-expression.js';
import { isOfChannel, metByChannel } from '../../envelope/channel-policy.js';
import type { OutgoingMessage } from '../../envelope/message.js';
import { describeLacks, effortOf, type Lack } from '../../envelope/policy-unmet.js';
import type { Call } from '../../envelope/protection.js';
import { cached } from '../../support/objects.js';
import { quote } from '../../support/wording.js';
import { headerNamesOf, matches } from '../message-parts.js';
import { WSSE } from '../names.js';
import { readSecurityPolicy, type SecurityPolicy } from './security-policy.js';

/** One alternative, for a request and for its reply. */
export interface ExchangePolicy {
  readonly request: SecurityPolicy;
  readonly reply: SecurityPolicy;
  /** The reply's other alternatives, among which the service may choose. */
  readonly otherReplies?: readonly SecurityPolicy[];
}

const MOST_ALTERNATIVES = 256;
/** Each may cost a pass over the reply. */
const MOST_OTHER_REPLIES = 8;
const known = new WeakMap<Port, WeakMap<Operation, readonly ExchangePolicy[]>>();
const bootstraps = new WeakMap<Alternative, ExchangePolicy>();

/** There is at least one. Those that ask for no security come last. */
export function policiesOf({ port, operation }: { port: Port; operation: Operation }): readonly ExchangePolicy[] {
  return cached(
    cached(known, port, () => new WeakMap()),
    operation,
    () => {
      const { shared = NO_ASSERTIONS, input = NO_ASSERTIONS, output = NO_ASSERTIONS } = operation.assertions ?? {};
      const [inputs, outputs] = [alternativesOf(input), alternativesOf(output)];
      const all = alternativesOf({ kind: 'all', parts: [port.assertions ?? NO_ASSERTIONS, shared] })
        .flatMap((both) => inputs.map((own, index) => ({ both, own, index })))
        .slice(0, MOST_ALTERNATIVES)
        .map(({ both, own, index }): ExchangePolicy => {
          const read = (alternative: Alternative): SecurityPolicy => readSecurityPolicy(joined(both, alternative));
          // Where each message has its own alternatives, they are usually the same ones.
          const likely = outputs[index] ?? outputs[0] ?? NO_ASSERTIONS;
          const others = outputs.filter((each) => each !== likely).slice(0, MOST_OTHER_REPLIES);
          return { request: read(own), reply: read(likely), otherReplies: others.map(read) };
        });
      return all.sort((a, b) => Number(b.request.isStated) - Number(a.request.isStated));
    },
  );
}

/** A bootstrap policy says the same of both messages. */
export const bootstrapPolicyOf = (alternative: Alternative): ExchangePolicy =>
  cached(bootstraps, alternative, () => {
    const policy = readSecurityPolicy(alternative);
    return { request: policy, reply: policy };
  });

/** The first candidate that lacks nothing, or else the one that is nearest to that. */
export function nearest<Candidate>(
  candidates: readonly Candidate[],
  lacking: (candidate: Candidate) => Lack[],
): { chosen: Candidate; lacks: Lack[] } {
  let best: { chosen: Candidate; lacks: Lack[] } | undefined;
  for (const chosen of candidates) {
    const lacks = lacking(chosen);
    if (!best || effortOf(lacks) < effortOf(best.lacks)) best = { chosen, lacks };
    if (lacks.length === 0) break;
  }
  if (!best) throw new RangeError('there is no candidate');
  return best;
}

/** What an alternative lacks however its security header is made. `has` judges the kinds of thing that belong there. */
export function lackingInGeneral(
  policy: SecurityPolicy,
  { headers }: Pick<OutgoingMessage, 'headers'>,
  call: Call,
  has: (requirement: Requirement) => boolean,
): Lack[] {
  const present = policy.requiredHeaders.length > 0 ? headerNamesOf(headers) : [];
  const absent = policy.requiredHeaders.filter(
    (pattern) => pattern.namespace !== WSSE && !present.some((header) => matches(pattern, header)),
  );
  return [
    ...describeLacks(unmet(policy.requirements, (each) => (isOfChannel(each) ? metByChannel(each, call) : has(each)))),
    ...policy.unsupported.map((what) => ({ what, fix: undefined })),
    ...absent.map(({ name, namespace }) => ({
      what: `the header ${quote(name ?? namespace ?? '')}`,
      fix: 'the option headers',
    })),
  ];
}
