// @module-tag process
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { run, startCastile } from '../helpers/command.js';
import { ROOT } from '../helpers/files.js';

const sample = (path: string) => join(ROOT, 'samples', path);
const serve = (path: string, env = {}, ...flags: string[]) =>
  startCastile(['serve', sample(path), ...flags], { env: { ...process.env, ...env } });

async function printedBy(folder: string, { base }) {
  const env = { ...process.env, PORT: new URL(base).port };
  const { code, stdout, stderr } = await run(process.execPath, [sample(`${folder}/client.mjs`)], { env });
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return stdout;
}

it('runs the calculator in one process', async () => {
  const server = await serve('calculator/Calculator.composite');
  expect(await printedBy('calculator', server)).toBe('The mean of 1, 2 and 4 is 2.33\n');
});

it('runs the calculator with its divider in a second process', async () => {
  const divider = await serve('calculator/Divider.composite', {}, '--property', 'Divider.digits=4');
  const server = await serve('calculator/Distributed.composite', { DIVIDER: divider.base });
  expect(await printedBy('calculator', server)).toBe('The mean of 1, 2 and 4 is 2.3333\n');
});

it('books a trip over all three bindings', async () => {
  const server = await serve('travel', { TRAVEL_CURRENCY: 'GBP' });
  expect(await printedBy('travel', server)).toBe(
    'Three nights in Oslo: 336.00 GBP\nA week in Lisbon: 492.40 GBP\n828.40 GBP paid\n',
  );
  expect(server.output.stdout.replaceAll(server.base, '')).toBe(
    'Shop/Catalogue: /catalogue?openapi\nShop/Cart: /cart?openrpc\nBilling/Payment: /payment?wsdl\n',
  );
});
