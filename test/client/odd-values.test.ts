import { ValidationError } from 'castile';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { respell } from '../../src/schema/values/near-misses/respell.js';
import { failureOf } from '../helpers/soap.js';
import { response, vendor } from './vendor.js';

const AT = '2024-05-06T07:08:09';
const bytes = (text: string) => Uint8Array.from(Buffer.from(text, 'latin1'));

/** By type: each value with the spellings that mean it, and then the texts that must be refused. */
const SPELLINGS: Record<string, [[unknown, ...string[]][], string[]]> = {
  boolean: [
    [
      [true, 'True', 'TRUE', 'Y', 'yes', 't', 'on', '.T.', '01'],
      [false, 'False', 'N', 'no', 'f', 'OFF', '00'],
      [null, '', 'NULL', 'None'],
    ],
    ['X', '-1', '2', 'maybe'],
  ],
  int: [
    [
      [12, '12.0', '12.', '12,00', '1.2E1', '12+', '\u00a012'],
      [-12, '12-', '0012-', '- 12', '\u221212'],
      [1234567, '1,234,567', '1.234.567', '1 234 567', "1'234'567", '12,34,567', '1,234,567.00'],
      [3000000000, '3000000000'],
    ],
    ['1,250', '1.000', '1,000', '12.5', '9007199254740993', '-12-', '0x1F', '12 kg', '1,23,4', '1 2', '-', '1E9999'],
  ],
  unsignedByte: [
    [
      [-1, '-1'],
      [256, '256'],
    ],
    [],
  ],
  long: [
    [
      [2n ** 63n, '9223372036854775808'],
      [9007199254740993n, '9007199254740993.00'],
      [10n ** 25n, '1.0E+25'],
    ],
    ['1E-1'],
  ],
  positiveInteger: [[[0n, '0']], []],
  decimal: [
    [
      ['-12.50', '12.50-', '12,50-', '-12,50'],
      ['-1.250', '1.250-'],
      ['1234.56', '1,234.56', '1.234,56', '1\u202f234,56', '1234,56', '1.23456E3'],
      ['0.125', '0,125', ',125'],
      ['1234.567', '1234,567', '1,234.567', '1.234,567'],
      ['0.00000010', '1.0E-7'],
      ['0.00000000', '0E-8'],
    ],
    ['1,250', '-999,999', '1,2,3', '1.2.3', '1,234,56', '$5', '5%', 'NaN', '12.50CR', '123{'],
  ],
  double: [
    [
      [Infinity, 'Infinity', 'inf', '+INF', '∞', '1.#INF'],
      [-Infinity, '-Infinity', '-inf'],
      [Number.NaN, 'nan', 'NAN', '-nan', '-1.#IND'],
      [-1.5, '1.5-', '-1,5', '-0.15D+01'],
      [1250, '1,250E3'],
    ],
    ['1,250', '1e', 'big'],
  ],
  dateTime: [
    [
      [AT, '2024-05-06 07:08:09', '2024/5/6 7:08:09', '20240506070809', '20240506T07:08:09', '2024-05-06-07.08.09'],
      [AT, '06-MAY-2024 07.08.09 AM', 'May 6, 2024, 7:08:09 AM', 'Mon May 6 07:08:09 2024'],
      [`${AT}Z`, `${AT}z`, '20240506T070809Z', `${AT} UTC`, 'Mon, 06 May 2024 07:08:09 GMT', '/Date(1714979289000)/'],
      [`${AT}Z`, 'Mon May 06 07:08:09 UTC 2024', `${AT}Z[UTC]`],
      [`${AT}+02:00`, `${AT}+0200`, `${AT}+02`, `${AT} +2:00`, `${AT}+02:00[Europe/Paris]`, `${AT} +0200 CEST`],
      [`${AT}+02:00`, '/Date(1714972089000+0200)/', 'Mon May 06 2024 07:08:09 GMT+0200 (Central European Summer Time)'],
      [`${AT}.1234567-05:00`, '2024-05-06 07:08:09,1234567-05'],
      ['2024-05-06T00:00:00', '2024-05-06', '20240506', '2024-05-06 12:00 AM'],
      ['2024-05-06T00:00:00-07:00', '2024-05-06-07:00'],
      ['2024-12-25T19:08:00', '2024-12-25T19:08', '12/25/2024 7:08:00 PM', '25.12.2024 19:08'],
      [
        null,
        '0000-00-00T00:00:00',
        '0000-00-00 00:00:00.000000',
        '-0001-11-30 00:00:00',
        '0000-00-00T00:00:00Z',
        '00000000000000',
        '0000-00-00',
      ],
    ],
    [
      '05/06/2024 07:08',
      '06-MAY-24',
      '1714979289',
      `${AT} CST`,
      `${AT}[Europe/Paris]`,
      '2024-02-30 00:00:00',
      `${AT}+25`,
    ],
  ],
  date: [
    [
      ['2024-05-06', '20240506', '2024/05/06', '2024-5-6', '2024-05-06T00:00:00', '2024-05-06 00:00:00.0', '06MAY2024'],
      ['2024-05-06+02:00', '2024-05-06+0200', '2024-05-06T00:00:00+02:00'],
      ['2024-05-05', '05/05/2024'],
      [null, '0000-00-00', '00000000', '00.00.0000', '0000-00-00+01:00', '    -  -  ', 'null'],
    ],
    ['05/06/2024', '05.06.2024', '240506', '06052024', '2024-00-00', '2024-05-06T22:00:00Z', '0', 'N/A'],
  ],
  time: [
    [
      ['07:08:09', '070809', '7:08:09', '07.08.09', 'PT07H08M09S', '1899-12-30T07:08:09'],
      ['19:08:00', '19:08', '7:08 pm'],
      ['00:00:00', '000000'],
      ['07:08:09+02:00', '07:08:09+02'],
    ],
    ['7.30', '0708', '70809', '25:00', '13:00 PM', AT],
  ],
  gYearMonth: [
    [
      ['2024-05', '202405', '2024/5', '05/2024'],
      [null, '0000-00', '000000'],
    ],
    ['2405', '2024-13'],
  ],
  gYear: [[[null, '0000']], ['24']],
  gMonthDay: [[['--12-25', '12-25', '25.12', '--1225']], ['05-06']],
  gMonth: [[['--05', '5', 'May']], ['13']],
  gDay: [[['---06', '6']], ['32']],
  duration: [
    [
      ['P1DT2H3M4S', '1.02:03:04', '1 day, 2:03:04', '+01 02:03:04.000000', 'p1dt2h3m4s', 'P1D2H3M4S'],
      ['-PT838H59M59S', '-838:59:59'],
      ['-PT6H3M', 'PT-6H-3M'],
      ['P14D', 'P2W', 'P14DT'],
      ['PT1H1800S', 'PT1.5H'],
      ['PT0.5S', 'PT.5S', 'PT0,5S'],
      ['P1Y2M', '+01-02'],
    ],
    ['02:03', '90', 'P1.5M', 'PT-6H3M', '-1 day, 23:00:00'],
  ],
  base64Binary: [
    [
      [bytes('a'), 'YQ', 'YQ=', 'YR==', "b'YQ=='", 'data:text/plain;base64,YQ=='],
      [bytes('\xfb\xff'), '-_8=', '-_8'],
      [bytes('ab'), 'YQ==Yg=='],
    ],
    ['hello world', 'Y', 'YR', '+_8=', '***'],
  ],
  hexBinary: [
    [[bytes('\x0a\xff'), '0x0AFF', '\\x0aff', '0A-FF', '0a:ff', '0A FF', "X'0AFF'"]],
    ['AFF', '0x', 'A FF0', '0AFF-00'],
  ],
  QName: [[['{urn:x}a', '{urn:x}a']], ['nobody:a']],
  't:ints': [[[[1, 2, -3], '1 2.0 3-', '1, 2, -3', '1;2;-3']], ['1,2', '1 two']],
  't:either': [
    [
      ['2024-05-06', '2024/05/06'],
      [true, 'True'],
      [null, '0000-00-00'],
    ],
    ['soon'],
  ],
  't:flagOrCount': [[[7, '7.0']], ['1.0']],
};
const TYPES = `<simpleType name="ints"><list itemType="int"/></simpleType>
  <simpleType name="either"><union memberTypes="date boolean"/></simpleType>
  <simpleType name="flagOrCount"><union memberTypes="boolean int"/></simpleType>`;

const plain = (value) => (value instanceof Date ? String(value) : value);

describe.each(Object.entries(SPELLINGS))('a value of the type %s', async (type, [meanings, refused]) => {
  const call = await vendor(
    `<element name="row"><complexType><sequence><element name="v" type="${type}"/></sequence>
      <attribute name="a" type="${type}"/></complexType></element>`,
    TYPES,
  );

  it.each(meanings.flatMap(([value, ...texts]) => texts.map((text) => [text, value])))(
    'is read from %j',
    async (text, expected) => {
      const reply = response(`<row a="${text}"><v>${text}</v></row>`);
      const { value, drifts } = await call(reply);
      expect([plain(value.a), plain(value.v)]).toEqual([expected, expected]);
      expect(drifts).toMatchObject([
        { path: 'getResponse/row/@a', actual: text },
        { path: 'getResponse/row/v', actual: text },
      ]);
      expect(plain((await call(reply, { onDrift: undefined })).value.v)).toEqual(expected);
      await expect(call(reply, { strict: true })).rejects.toThrow(ValidationError);
    },
  );

  if (refused.length > 0) {
    it.each(refused)('is not guessed from %j', async (text) => {
      const reply = response(`<row><v>${text}</v></row>`);
      const error = await failureOf(call(reply));
      expect(error).toMatchObject({ name: 'ValidationError', path: 'getResponse/row/v', reply });
      expect(error.message).toContain('onInvalid');
      const { value } = await call(reply, { onInvalid: (problem) => problem });
      expect(value.v).toEqual({ path: 'getResponse/row/v', expected: error.expected, actual: text });
    });
  }
});

describe('respelling', () => {
  it('keeps the value of a number in any locale that has no doubt about it', () => {
    const locale = fc.constantFrom('en-US', 'de-DE', 'fr-FR', 'de-CH', 'en-IN', 'sv-SE');
    fc.assert(
      fc.property(fc.integer(), locale, (cents, name) => {
        const text = (cents / 100).toLocaleString(name, { minimumFractionDigits: 2 });
        expect(respell('decimal', text)).toBe((cents / 100).toFixed(2));
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  it('never throws', () => {
    const types = Object.keys(SPELLINGS).filter((name) => !name.includes(':'));
    const text = fc.string({ unit: fc.constantFrom(...'0019-+.,: /TPEHMSDWZ=', 'May', '2024', '/Date(', ')/') });
    fc.assert(
      fc.property(text, (given) => {
        expect(() => types.map((type) => respell(type, given))).not.toThrow();
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});
