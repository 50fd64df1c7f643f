import { SoapFault } from '../contract/soap-fault.js';
import { type Logger, safeLogger } from '../support/logger.js';

export interface IncidentSite {
  readonly log: Logger;
  readonly service: string;
  readonly operation?: string | undefined;
}

/**
 * Logs an undeclared exception under a new id, and returns the fault for the caller. That has the id and `summary`,
 * and nothing of the error.
 */
export function reportIncident(error: unknown, { log, service, operation }: IncidentSite, summary?: string): SoapFault {
  const incident = crypto.randomUUID();
  safeLogger(log).error(
    { incident, service, operation, err: error },
    `${service}${operation ? `.${operation}` : ''} failed`,
  );
  return new SoapFault({
    code: 'Server',
    reason: summary ? `${summary}; incident ${incident}` : `Internal error; incident ${incident}`,
  });
}
