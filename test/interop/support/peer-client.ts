import { beforeAll, describe, expect, it } from 'vitest';
import { VERSIONS } from './peers.js';

// Each peer's client runs the same scenarios and prints one JSON report, in which every scalar is text.

export const VALUES = {
  highest: '9223372036854775807',
  lowest: '-9223372036854775808',
  count: '-2147483648',
  ratio: '0.1',
  price: '12345678901234567890.00000001',
  flag: 'true',
  text: ' <a> & "é" 😀\n',
  at: '2024-02-29T23:59:58+05:30',
  day: '2024-02-29',
  bytes: '00ff10',
  colour: 'green',
  size: 'extra large',
};

export const RESERVED = {
  ticket: 't:A-1',
  item: { sku: 'A-1', count: '9007199254740993', price: '19.90' },
  note: 'soon!',
  token: 't+',
};

export const OVERDRAWN = { reason: 'not enough money', detail: { account: 'main', missing: '0.10' } };
export const SHORTAGE = { reason: 'out of stock', detail: { sku: 'A-1', missing: '9214364837600034812' } };

/** The tree that comes back, for a peer that has no property for an element that does not occur. */
export const SPARSE_TREE = { label: 'root', branches: [{ label: 'b' }, { label: 'a', branches: [{ label: 'leaf' }] }] };

function rightReport(version: string, styles: string[]) {
  const [caller, service] = version === '1.1' ? ['Client', 'Server'] : ['Sender', 'Receiver'];
  const leaf = (label: string) => ({ label, branches: [] });
  return {
    'values sent': JSON.stringify({ ...VALUES, count: -(2 ** 31), ratio: 0.1, flag: true, bytes: 'AP8Q' }),
    'values received': VALUES,
    arrays: [[], ['2'], ['2', '4', '6']],
    'nested arrays': [[], ['1'], ['1', '2']],
    'nil sent': ['{"name":"x","phone":null}', '{"name":"x"}', '{"name":"x","phone":""}'],
    'nil received': [{ name: 'nil', phone: null }, { name: 'absent' }, { name: 'empty', phone: '' }],
    inheritance: [
      { type: 'Animal', name: 'Tom' },
      { type: 'Dog', name: 'Rex', tricks: '3' },
    ],
    union: [
      { type: 'Transfer', iban: 'DE42' },
      { type: 'Card', digits: '43' },
    ],
    generic: { entries: [{ name: 'a' }, { name: 'b' }], total: '3' },
    recursion: { label: 'root', branches: [leaf('b'), { label: 'a', branches: [leaf('leaf')] }] },
    holders: { swapReturn: 'R|L', left: 'R', right: 'L', turns: '7' },
    headers: ['Hello, Ada', 'ADA'],
    'one-way': ['closing'],
    'declared fault': { code: service, ...OVERDRAWN },
    'undeclared exception': { code: service, reason: expect.stringMatching(/^(?!.*secret).*incident/is) },
    'invalid request': { code: caller, reason: expect.stringMatching(/contact\/name.*10/) },
    'anonymous types': {
      entry: [
        { state: 'Ohio', temperature: '4.5' },
        { state: 'Texas', temperature: '5.5' },
      ],
    },
    ...Object.fromEntries(
      styles.flatMap((style) => [
        [style, RESERVED],
        [`${style} fault`, { code: service, ...SHORTAGE }],
      ]),
    ),
  };
}

/**
 * One test for each scenario of a peer's client, in each SOAP version.
 * @param own Scenarios that only this peer runs, and those in which it cannot show the right value.
 */
export function describePeerClient(runClient: (version: string) => Promise<string>, styles: string[], own = {}) {
  describe.each(VERSIONS)('calls Castile in SOAP %s', (version) => {
    const expected = { ...rightReport(version, styles), ...own };
    let report: Record<string, unknown>;
    beforeAll(async () => {
      report = JSON.parse(await runClient(version));
    });

    it.each(Object.keys(expected))('%s', (scenario) => expect(report[scenario]).toEqual(expected[scenario]));
  });
}
