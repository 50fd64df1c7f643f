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
}

const MOST_ALTERNATIVES = 256;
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
      const pairs = alternativesOf({ kind: 'all', parts: [port.assertions ?? NO_ASSERTIONS, shared] }).flatMap((both) =>
        // Where each message has its own alternatives, they are usually the same ones.
        inputs.map(
          (own, index) => [joined(both, own), joined(both, outputs[index] ?? outputs[0] ?? NO_ASSERTIONS)] as const,
        ),
      );
      const all = pairs
        .slice(0, MOST_ALTERNATIVES)
        .map(([request, reply]) => ({ request: readSecurityPolicy(request), reply: readSecurityPolicy(reply) }));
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
