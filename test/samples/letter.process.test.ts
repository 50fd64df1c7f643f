// @module-tag process
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { run } from '../helpers/command.js';
import { ROOT, writeFiles } from '../helpers/files.js';
import { expand, find, parse, XSI } from '../helpers/soap.js';

it('fills in the form letter, and encloses a voucher, from any working directory', async () => {
  const script = join(ROOT, 'samples/letter/letter.mjs');
  const { code, stdout, stderr } = await run(process.execPath, [script], { cwd: writeFiles()() });
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(stdout).toContain(
    '<body>Dear <name>Zoë</name>, we are sorry that your <product>salt &amp; pepper mill</product> came late.' +
      ' We have refunded <refund>4.90</refund> euros.</body>',
  );
  const gift = find(parse(stdout), 'gift');
  expect(gift).toMatchObject({ namespace: 'urn:letters', attributes: { code: 'SORRY-10', amount: '10.00' } });
  expect(expand(gift, gift.attributes[`{${XSI}}type`])).toBe('{urn:vouchers}Voucher');
});
