import type { Operation, Port } from '../contract/model.js';
import { allOf, inWords, type Policy, type Requirement, unmet } from '../contract/policy.js';
import { listOf } from '../support/wording.js';
import { both, type Pair, type Place, type Verdict } from './change.js';
import type { Graph } from './graph.js';

/** Each further one doubles the combinations to try. */
const MOST_VARIED = 12;

/** All that a port, and one of its operations, ask of a request. */
function requiredBy(port: Port, operation?: Operation): Policy {
  return allOf([port.policy ?? [], operation?.policy ?? [], port.addressing ? ('addressing' as const) : []].flat());
}

function requirementsIn(policy: Policy): Requirement[] {
  const nodes = new Set([policy]);
  for (const node of nodes) {
    if (typeof node === 'string') continue;
    const parts = 'parts' in node ? node.parts : node.kind === 'byBinding' ? [node.inMessage, node.overTls] : [];
    for (const part of parts) nodes.add(part);
  }
  return [...nodes].filter((node) => typeof node === 'string').sort();
}

/** What some caller that meets `met` lacks for `wanted`. */
function lacking(met: Policy, wanted: Policy): readonly Requirement[] {
  const known = requirementsIn(met);
  const varied = known.slice(0, MOST_VARIED);
  for (let chosen = 0; chosen < 2 ** varied.length; chosen++) {
    const has = (requirement: Requirement): boolean =>
      varied.includes(requirement) ? (chosen & (1 << varied.indexOf(requirement))) !== 0 : known.includes(requirement);
    const lack = unmet(met, has).length === 0 ? unmet(wanted, has) : [];
    if (lack.length > 0) return lack;
  }
  return [];
}

function verdictOn([before, after]: Pair<Policy>): Verdict | undefined {
  const [added, dropped] = [lacking(before, after), lacking(after, before)].map((lack) =>
    listOf(lack.map(inWords), 'and'),
  );
  if (added) return { kind: 'policy', breaking: true, message: `the policy now requires ${added}` };
  return dropped ? { kind: 'policy', breaking: false, message: `the policy no longer requires ${dropped}` } : undefined;
}

/** Where a policy is attached makes no difference. A change for all operations is given as one of the port. */
export function comparePolicies(
  graph: Graph,
  ports: Pair<Port>,
  pairs: readonly Pair<Operation>[],
  place: Place,
): void {
  const [before, after] = both(ports, ({ addressing, addressingVersion = '1.0' }) => addressing && addressingVersion);
  if (before && after && before !== after) {
    const message = `the policy now requires WS-Addressing ${after} in place of ${before}`;
    graph.start(place).report({ kind: 'policy', breaking: true, message, subject: 'addressing' });
  }
  const common = verdictOn(both(ports, (port) => requiredBy(port)));
  const verdicts = pairs.map((pair) =>
    pair.some(({ policy }) => policy) ? verdictOn(both(pair, (one, side) => requiredBy(ports[side], one))) : common,
  );
  const isPortWide = verdicts.every((verdict) => verdict?.message === verdicts[0]?.message);
  for (const [index, verdict] of (isPortWide ? verdicts.slice(0, 1) : verdicts).entries()) {
    const operation = isPortWide ? undefined : pairs[index]?.[0].name;
    if (verdict) graph.start({ ...place, operation }).report({ ...verdict, subject: 'policy' });
  }
}
