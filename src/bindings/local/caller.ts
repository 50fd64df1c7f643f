import type { Contract } from '../../contract/model.js';
import { DataModel } from '../../data/model.js';
import type { Logger } from '../../support/logger.js';
import { cached } from '../../support/objects.js';
import { mostBytes, tooLarge } from '../../transport/body-limit.js';
import { localAddress, MemoryChannel, type MemoryServer } from '../../transport/memory.js';
import { collect, isWhole, streamOf } from '../../transport/stream.js';
import type { Caller } from '../binding.js';
import type { Invoker } from '../invoker.js';
import { ServedBinding } from '../served.js';
import { SOAP } from '../soap/binding.js';
import { SoapCaller } from '../soap/caller.js';
import { SoapHandler } from '../soap/handler.js';

const contractsWithNumbers = new WeakMap<Contract, Contract>();

function withNumbers(contract: Contract): Contract {
  return cached(contractsWithNumbers, contract, () => ({
    ...contract,
    model: new DataModel(contract.model.schemas, { integersAsNumbers: true }),
  }));
}

/**
 * Calls a service in this process. Arguments and results pass through the real writer and reader, so they are
 * copied and checked exactly as on the wire, and rebinding changes nothing. `integers` holds for the caller alone.
 */
export function localCaller(
  invoker: Invoker,
  { log, integers }: { log: Logger; integers: 'bigint' | 'number' | undefined },
): Caller {
  const { name, contract, port } = invoker.target;
  const served = new ServedBinding(SOAP, new SoapHandler(invoker), invoker);
  const server: MemoryServer = async ({ headers, body: sent = '' }, signal, reading) => {
    const head = { headers, signal, log, needsWholeReply: !reading?.streamsReply };
    const { limits } = invoker.settings;
    const { status, contentType, body } = await served.answer(head, (handler) => {
      if (handler.handleStream && handler.streams?.(head))
        return handler.handleStream(head, isWhole(sent) ? streamOf(sent) : sent.stream());
      if (isWhole(sent)) return handler.handle({ ...head, body: sent });
      if ((sent.size ?? 0) > mostBytes(limits, headers))
        return handler.reject(head, tooLarge(limits, headers).message, 413);
      return collect(sent.stream()).then((whole) => handler.handle({ ...head, body: whole }));
    });
    return { status, headers: { 'content-type': contentType }, body };
  };
  return new SoapCaller(
    integers === 'number' ? withNumbers(contract) : contract,
    { ...port, address: localAddress(`/${name}`) },
    new MemoryChannel(server, { isTrusted: true }),
  );
}
