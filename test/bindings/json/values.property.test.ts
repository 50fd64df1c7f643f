import fc from 'fast-check';
import { expect, it } from 'vitest';
import { toWireJson } from '../../../src/bindings/json/order.js';
import { JsonSchemas } from '../../../src/bindings/json/schema.js';
import { jsonText, parseJsonBody } from '../../../src/bindings/json/text.js';
import { fromXml, readJson, toXml } from '../../../src/bindings/json/values.js';
import { DEFAULT_LIMITS as limits } from '../../../src/support/limits.js';
import { loadWsdl } from '../../../src/wsdl/load.js';
import { echoContract, entriesOf } from '../../client/values.js';
import { writeFiles } from '../../helpers/files.js';
import { randomDocument } from '../../helpers/random/random-document.js';
import { RandomSchema } from '../../helpers/random/random-schema.js';
import { anyDice, runs } from '../../helpers/random/runs.js';
import { schema } from '../../helpers/schemas.js';
import { parse } from '../../helpers/soap.js';
import { validatorOf } from './support.js';

const outlineOf = ({ name, children }) => [name, ...children.map(outlineOf)];

it('gives each value a JSON form that its published schema allows, and that reads back as the value, in its order', () =>
  fc.assert(
    fc.asyncProperty(anyDice, fc.context(), async (dice, context) => {
      const { files, root } = new RandomSchema(dice);
      const wsdl = echoContract(schema('<xs:import namespace="urn:a" schemaLocation="a.xsd"/>'), root.tag).replace(
        'xmlns:v',
        'xmlns:a="urn:a" xmlns:b="urn:b" xmlns:v',
      );
      const contract = await loadWsdl(writeFiles({ ...files, 'main.wsdl': wsdl })('main.wsdl'), {});
      const { model } = contract;
      const [port] = contract.services[0].ports;
      const { element } = port.operations[0].input;
      const schemas = new JsonSchemas({ contract, port }, '#/components/schemas/');
      const published = JSON.parse(JSON.stringify(schemas.element(element)));
      const flawsOf = validatorOf({ components: { schemas: schemas.definitions() } }, published);
      const { xml, value } = randomDocument(dice, root);
      const read = fromXml(element, xml, { model, limits, validate: true });
      const text = jsonText(toWireJson(read, element.type, model));
      context.log([...Object.values(files), xml, text].join(' '));

      expect(flawsOf(JSON.parse(text))).toEqual([]);
      const json = parseJsonBody(text, undefined, limits);
      expect(entriesOf(readJson(element, json, { model, limits, validate: false }))).toEqual(entriesOf(read));
      expect(readJson(element, json, { model, limits, validate: true })).toEqual(value);
      for (const validate of [false, true]) {
        const back = readJson(element, json, { model, limits, validate });
        expect(outlineOf(parse(toXml(element, back, { model, limits, validate: true })))).toEqual(
          outlineOf(parse(toXml(element, read, { model, limits, validate: true }))),
        );
      }
    }),
    runs(40),
  ));
