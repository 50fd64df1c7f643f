import type { Operation, Port } from '../../contract/model.js';
import { policyOf, type Requirement, unmet } from '../../contract/policy.js';
import { isOfChannel, metByChannel } from '../../envelope/channel-policy.js';
import { describeLacks, PolicyError } from '../../envelope/policy-unmet.js';
import type { Call } from '../../envelope/protection.js';

/**
 * Refuses, before anything is sent, a call that lacks a kind of thing that the WSDL's policy requires. The security
 * measures then check the details. A security header among the user's own is taken on trust.
 */
export function checkPolicy(port: Port, operation: Operation, call: Call, provided: readonly Requirement[]): void {
  const has = (requirement: Requirement): boolean =>
    isOfChannel(requirement)
      ? metByChannel(requirement, call)
      : call.hasOwnSecurityHeader || provided.includes(requirement);
  const lacking = unmet(policyOf(port, operation), has);
  if (lacking.length > 0) throw new PolicyError(operation.name, describeLacks(lacking));
}
