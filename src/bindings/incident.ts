import { SoapFault } from '../contract/soap-fault.js';
import type { Logger } from '../support/logger.js';

/** Logs an undeclared exception under a new id, and returns the fault that tells the caller that id and nothing else. */
export function reportIncident(error: unknown, log: Logger, service: string, operation: string | undefined): SoapFault {
  const incident = crypto.randomUUID();
  log.error({ incident, service, operation, err: error }, `${service}${operation ? `.${operation}` : ''} failed`);
  return new SoapFault({ code: 'Server', reason: `Internal error; incident ${incident}` });
}
