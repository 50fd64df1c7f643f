import { join } from 'node:path';
import { getService } from 'castile';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { portsOf } from '../../src/contract/ports.js';
import { sampleValue } from '../../src/data/sample/sample.js';
import { sampleMessage } from '../../src/envelope/saved-messages.js';
import { loadWsdl } from '../../src/wsdl/load.js';
import { ROOT } from '../helpers/files.js';
import { mutate } from '../helpers/random/mutations.js';
import { anyDice, runs } from '../helpers/random/runs.js';

vi.spyOn(process, 'emitWarning').mockImplementation(() => {});

describe.each(['wrapped', 'bare', 'multipart', 'rpc', 'encoded', 'samples'])(
  'a reply by the %s contract',
  async (name) => {
    const path = join(ROOT, `test/interop/contracts/${name}.wsdl`);
    const contract = await loadWsdl(path, {});
    const proxy = await getService(path, { parameterStyle: 'bare', location: 'http://127.0.0.1:9/' });
    const [port] = portsOf(contract);
    const operations = port.operations.filter(({ output }) => output);

    async function outcomeOf(operation, body: string, options) {
      const interceptors = [async () => ({ status: 200, headers: {}, body })];
      const request = sampleValue(contract.model, operation.input.element);
      return proxy
        .$with({ interceptors, ...options })
        .$call(operation.name, request)
        .then(
          (value) => ({ value }),
          (error) => ({ error: error.message }),
        );
    }

    it('has a drift wherever strict refuses it and the lenient reader does not, and none where it is sound', () =>
      fc.assert(
        fc.asyncProperty(anyDice, fc.nat(), fc.context(), async (dice, seed, context) => {
          const operation = dice.pick(operations);
          const sound = sampleMessage(contract, port, operation, operation.output, seed).xml;
          const drifts = [];
          const onDrift = (drift) => drifts.push(drift);
          context.log(sound);
          expect(await outcomeOf(operation, sound, { onDrift })).toHaveProperty('value');
          expect(drifts).toEqual([]);

          const body = mutate(dice, sound);
          context.log(body);
          const heard = await outcomeOf(operation, body, { onDrift });
          expect(heard).toEqual(await outcomeOf(operation, body, {}));
          const strict = await outcomeOf(operation, body, { strict: true });
          if ('error' in strict && 'value' in heard) expect(drifts, strict.error).not.toEqual([]);
        }),
        runs(40),
      ));
  },
);
