import type { Operation, Port } from '../../contract/model.js';
import { inWords, isUnsupported, policyOf, type Requirement, unmet } from '../../contract/policy.js';
import { CastileError } from '../../support/errors.js';
import { listOf } from '../../support/wording.js';
import { SECURITY_NAMESPACE } from '../../xml/names.js';

const FIXES: Readonly<Partial<Record<Requirement, string>>> = {
  basic: 'the option auth',
  usernameToken: 'usernameToken',
  passwordDigest: 'usernameToken with digest: true',
  timestamp: 'timestamp',
  signature: 'x509Signature',
  encryption: 'x509Encryption',
};

/**
 * Refuses, before anything is sent, a call that lacks what the WSDL's policy requires.
 * @param headers The request's SOAP headers. A security header among them is taken on trust.
 */
export function checkPolicy(
  port: Port,
  operation: Operation,
  provided: readonly Requirement[],
  headers: readonly string[],
): void {
  const isHandWritten = headers.some((xml) => xml.includes(SECURITY_NAMESPACE));
  const has = (requirement: Requirement): boolean =>
    provided.includes(requirement) ||
    requirement === 'addressing' ||
    requirement === 'mtom' ||
    (isHandWritten && requirement !== 'basic');
  const lacking = unmet(policyOf(port, operation), has);
  if (lacking.length === 0) return;
  const unsupported = lacking.filter(isUnsupported).map(inWords);
  const what =
    unsupported.length > 0
      ? `${listOf(unsupported, 'and')}, which Castile does not support`
      : listOf(
          lacking.map((requirement) => `${inWords(requirement)} (${FIXES[requirement]})`),
          'and',
        );
  const fix =
    unsupported.length > 0 || lacking.join() === 'basic'
      ? ''
      : 'give the option security these from castile/security, or ';
  throw new CastileError(
    'POLICY_UNMET',
    `the WSDL's policy for ${operation.name} requires ${what}; ${fix}set checkPolicy: false to send the request as it is`,
  );
}
