import type { Contract } from '../../contract/model.js';
import type { ServiceTarget } from '../../contract/service-side.js';
import { DataModel } from '../../data/model.js';
import type { Logger } from '../../support/logger.js';
import { cached } from '../../support/objects.js';
import { HttpClient } from '../../transport/client.js';
import type { Transport } from '../../transport/http.js';
import type { Caller } from '../proxy.js';
import { SoapClient } from '../soap/client.js';
import { SoapHandler } from '../soap/handler.js';
import type { HandlerOptions } from '../wire.js';

/** Hands each request straight to a handler, with no socket. */
function inMemoryTransport(handler: SoapHandler, log: Logger): Transport {
  return async ({ headers, body = '' }, signal) => {
    const response = await handler.handle({ headers, body, signal, log });
    return { status: response.status, headers: { 'content-type': response.contentType }, body: response.body };
  };
}

const contractsWithNumbers = new WeakMap<Contract, Contract>();

function withNumbers(contract: Contract): Contract {
  return cached(contractsWithNumbers, contract, () => ({
    ...contract,
    model: new DataModel(contract.model.schemas, true),
  }));
}

/**
 * Calls a service in this process. Arguments and results pass through the real writer and reader, so they are
 * copied and checked exactly as on the wire, and rebinding changes nothing.
 * @param integersAsNumbers Holds for the caller alone: the service goes on receiving what its signatures say.
 */
export function localClient(
  target: ServiceTarget,
  options: HandlerOptions,
  log: Logger,
  integersAsNumbers: boolean,
): Caller {
  const transport = inMemoryTransport(new SoapHandler(target, options), log);
  const port = { ...target.port, address: `http://local.invalid/${encodeURIComponent(target.name)}` };
  const contract = integersAsNumbers ? withNumbers(target.contract) : target.contract;
  return new SoapClient(contract, port, new HttpClient(transport), true);
}
