// Whatever is fed in, only a CastileError may come out. `npm run fuzz` runs these at length.

import { join } from 'node:path';
import { CastileError as BundledError } from 'castile';
import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import { Invoker } from '../../src/bindings/invoker.js';
import { SoapHandler } from '../../src/bindings/soap/handler.js';
import { describeContract } from '../../src/codegen/describe.js';
import { generateContract } from '../../src/codegen/modules.js';
import { portsOf } from '../../src/contract/ports.js';
import { sampleValue } from '../../src/data/sample/sample.js';
import { sampleMessage } from '../../src/envelope/saved-messages.js';
import { CastileError, getService } from '../../src/index.js';
import { DEFAULT_LIMITS } from '../../src/support/limits.js';
import { loadWsdl } from '../../src/wsdl/load.js';
import { storeDocuments } from '../../src/wsdl/store.js';
import { readStored } from '../../src/wsdl/stored.js';
import { ROOT } from '../helpers/files.js';
import { mutate } from '../helpers/random/mutations.js';
import { randomDocument } from '../helpers/random/random-document.js';
import { RandomSchema } from '../helpers/random/random-schema.js';
import { anyDice, runs } from '../helpers/random/runs.js';
import { parse } from '../helpers/soap.js';

const builtIns = () => [Object, Array, Function].map(({ prototype }) => Reflect.ownKeys(prototype));
const builtInsBefore = builtIns();
afterAll(() => expect(builtIns()).toEqual(builtInsBefore));

async function cleanly(work: () => unknown) {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof CastileError || error instanceof BundledError)) throw error;
  }
}

/** Runs `check` on seeded dice. A failure shows the text that `check` has noted. */
const fuzz = (count: number, check: (dice, note: (text: string) => string) => Promise<unknown>) =>
  fc.assert(
    fc.asyncProperty(anyDice, fc.context(), async (dice, context) => {
      await check(dice, (text) => {
        context.log(text);
        return text;
      });
    }),
    runs(count),
  );

it('the reader, on mutated documents', () =>
  fuzz(40, async (dice, note) => {
    const schema = new RandomSchema(dice);
    const das = await schema.load();
    for (let count = 0; count < 10; count++) {
      const xml = note(mutate(dice, randomDocument(dice, schema.root).xml));
      await cleanly(() => JSON.stringify(das.loadString(xml).getRootDataObject()));
    }
  }));

describe.each(['wrapped', 'bare', 'multipart', 'rpc', 'encoded'])('the %s contract', async (name) => {
  const path = join(ROOT, `test/interop/contracts/${name}.wsdl`);
  const contract = await loadWsdl(path, {});
  const calls = portsOf(contract).flatMap((port) =>
    port.operations
      .filter(({ output }) => output)
      .map((operation) => ({
        port,
        operation,
        request: sampleMessage(contract, port, operation, operation.input).xml,
        response: sampleMessage(contract, port, operation, operation.output).xml,
      })),
  );

  it('a server answers each mutated request with well-formed XML, and has no incident', () =>
    fuzz(300, async (dice, note) => {
      const { port, request } = dice.pick(calls);
      const incidents = [];
      const invoke = ({ output }) => output && sampleValue(contract.model, output.element);
      const handler = new SoapHandler(
        new Invoker({ name, contract, port, invoke }, { validate: true, limits: DEFAULT_LIMITS, track() {} }),
      );
      const log = { error: ({ err }) => incidents.push(err) };
      const { body } = await handler.handle({ headers: {}, body: Buffer.from(note(mutate(dice, request))), log });
      expect(incidents).toEqual([]);
      if (body !== '') expect(parse(body).name).toBe('Envelope');
    }));

  it('a proxy, on mutated responses', async () => {
    const proxy = await getService(path, { parameterStyle: 'bare', location: 'http://127.0.0.1:9/' });
    await fuzz(300, async (dice, note) => {
      const { operation, response } = dice.pick(calls);
      const body = note(mutate(dice, response));
      const answering = proxy.$with({
        strict: dice.oneIn(3),
        interceptors: [async () => ({ status: 200, headers: {}, body })],
      });
      await cleanly(async () =>
        JSON.stringify(
          [await answering[operation.name](sampleValue(contract.model, operation.input.element))],
          (_, value) => (typeof value === 'bigint' ? '' : value),
        ),
      );
    });
  });

  it('the loader and all that reads a contract, on mutated WSDL and schemas', () => {
    const stored = storeDocuments(contract);
    return fuzz(40, async (dice, note) => {
      const file = dice.pick(Object.keys(stored.files));
      const documents = { ...stored, files: { ...stored.files, [file]: note(mutate(dice, stored.files[file])) } };
      const mutant = await cleanly(() => readStored(documents));
      if (!mutant) return;
      await cleanly(() => describeContract(mutant));
      await cleanly(() => generateContract(mutant, { documents }, 'mutant'));
      const [port] = portsOf(mutant);
      for (const operation of port.operations)
        await cleanly(() => sampleMessage(mutant, port, operation, operation.input));
    });
  });
});
