import { expect, it } from 'vitest';
import { portsOf } from '../../src/contract/ports.js';
import { sampleMessage } from '../../src/envelope/saved-messages.js';
import { checkSchemas } from '../../src/schema/check.js';
import { loadWsdl } from '../../src/wsdl/load.js';
import { Publication } from '../../src/wsdl/publication.js';
import { storeDocuments } from '../../src/wsdl/store.js';
import { readStored } from '../../src/wsdl/stored.js';
import { writeFiles } from '../helpers/files.js';
import { FLAWED, OTHER, SOUND } from './flawed.js';

const load = (files, onWarning = (_text: string) => {}) =>
  loadWsdl(writeFiles(files)('main.wsdl'), { offline: true, onWarning });

function publish(contract) {
  const publication = new Publication(contract);
  const addresses = { service: undefined, linkTo: (name) => name };
  return Object.fromEntries(publication.fileNames.map((name) => [name, publication.render(name, addresses)]));
}

function samples(contract) {
  const [port] = portsOf(contract);
  const [operation] = port.operations;
  return [operation.input, operation.output].map((message) =>
    sampleMessage(contract, port, operation, message).xml.replace(/\b(q|ns)\d\b/g, 'p'),
  );
}

it('publishes a sound contract as it is', async () => {
  expect(publish(await load({ 'main.wsdl': SOUND }))).toEqual({ 'main.wsdl': SOUND });
});

it.each(Object.entries(FLAWED))('corrects %s, and keeps the messages', async (_flaw, text) => {
  const contract = await load({ 'main.wsdl': text, 'other.xsd': OTHER });
  const files = publish(contract);
  expect(files['main.wsdl']).not.toBe(text);

  const warnings = [];
  const again = await load(files, (warning) => warnings.push(warning));
  checkSchemas(again.model.schemas);
  expect(samples(again)).toEqual(samples(contract));
  expect(warnings).toEqual([]);
  expect(publish(again)).toEqual(files);
  expect(samples(await readStored(storeDocuments(contract)))).toEqual(samples(contract));
});
