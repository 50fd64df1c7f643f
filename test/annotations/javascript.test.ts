import { Holder } from 'castile';
import { describe, expect, it } from 'vitest';
import { findAll } from '../helpers/soap.js';
import { complexType, component, documentationOf, named, schema } from './support.js';

const BODY = `
  /**
   * @typedef {Object} Line
   * @property {string} sku - What is ordered.
   * @property {Int} [count]
   * @property {?string} note
   */
  /** @typedef {'new' | 'paid'} State */
  class Receipt {
    /** @type {Decimal} */
    total = '1.50';
    constructor() {
      /** @type {string[]} */
      this.skus = [];
      /** @private */
      this.secret = 1;
    }
  }
  /**
   * @service
   * @types urn:people people.xsd
   */
  class Till {
    /**
     * @param {Line[]} lines
     * @param {State} [state]
     * @param {number=} tip
     * @returns {Promise<Receipt>}
     */
    async pay(lines, state, tip) { return Object.assign(new Receipt(), { skus: lines.map((line) => line.sku) }); }
    /**
     * @param {Person} person urn:people
     * @param {Holder<int>} visits
     * @param {import('castile').CallContext} context
     * @return {Person} urn:people
     */
    greet(person, visits, context) { visits.value++; return { name: person.name + context.operation }; }
    /**
     * @param {Object} query
     * @param {String} query.text
     * @param {Array.<boolean>} query.flags
     * @throws {Declined}
     * @throws {import('./errors.cjs').Closed}
     */
    find(query) { throw new Declined(query.text); }
    /** @private */
    helper(anything) {}
  }`;

const SHARED = {
  'people.xsd': schema('urn:people', complexType('Person', { name: 'xs:string' })),
  'errors.cjs': `class Declined extends Error {
      /** @param {string} why */
      constructor(why) { super('declined'); this.why = why; }
    }
    class Closed extends Error {}
    module.exports = { Declined, Closed };`,
};

describe.each([
  ['Till.mjs', `import { Declined } from './errors.cjs';${BODY}\nexport { Till };`],
  ['Till.cjs', `const { Declined } = require('./errors.cjs');${BODY}\nmodule.exports = Till;`],
  [
    'Till.js',
    `const { Declined } = require('./errors.cjs');${BODY.replace('class Till', 'exports.Till = class Till')}`,
  ],
])('%s', async (file, source) => {
  const { proxy, types, elements, wsdl } = await component({ [file]: source, ...SHARED });

  it('takes its types from JSDoc', () => {
    expect(elements).toMatchObject({
      pay: '{lines*: Line, state?: State, tip?: double}',
      greet: '{person: {urn:people}Person, visits: int}',
      greetResponse: '{greetReturn: {urn:people}Person, visits: int}',
      findResponse: '{}',
      Closed: 'Closed',
    });
    expect(elements).not.toHaveProperty('helper');
    expect(types).toMatchObject({
      Line: '{sku: string, count?: int, note: string | nil}',
      State: 'string(new paid)',
      Receipt: '{total: decimal, skus*: string}',
      FindQuery: '{text: string, flags*: boolean}',
      Declined: '{why: string}',
    });
    expect(documentationOf(named(findAll(wsdl, 'element'), 'sku'))).toBe('What is ordered.');
  });

  it('is called', async () => {
    expect(await proxy.pay([{ sku: 'a', note: null }])).toEqual({ total: '1.50', skus: ['a'] });
    const visits = new Holder(1);
    expect([await proxy.greet({ name: 'A' }, visits), visits.value]).toEqual([{ name: 'Agreet' }, 2]);
    await expect(proxy.find({ text: 'x' })).rejects.toMatchObject({ faultName: 'Declined', detail: { why: 'x' } });
  });
});
