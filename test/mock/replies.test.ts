import { createDataObject, Holder, SoapFault } from 'castile';
import { mockService } from 'castile/testing';
import { beforeEach, describe, expect, it } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { failureOf, find, parse } from '../helpers/soap.js';
import { ORDER, SHOP_WSDL, wsdlOf } from './support.js';

const string = (name: string, more = '') => `<element name="${name}" type="string" ${more}/>`;
const OPTIONAL = 'minOccurs="0"';
const SUITABLE = {
  created_at: /^2026-\d\d-\d\dT[\d:]{8}Z$/,
  dueDate: /^2026-\d\d-\d\d$/,
  startTime: /^\d\d:\d\d:00$/,
  unitPrice: /^\d+\.5$/,
  qty: /^\d+$/,
  apiVersion: /^\d\.\d$/,
  IPAddress: /^192\.0\.2\.\d+$/,
  mimetype: /^\w+\/\w+$/,
  fileName: /^\w+\.\w+$/,
  timeZoneId: /^\w+\/\w+$/,
  hostName: /\.example\./,
  country_id: /^[A-Z]{2}$/,
  update: /^Sample update$/,
  account: /^Sample account$/,
};
const pathOf = writeFiles({
  'shop.wsdl': SHOP_WSDL,
  'desk.wsdl': wsdlOf(
    {
      find: [`${string('code')}${string('user_name')}${string('size')}`, '<element name="found" type="t:Found"/>'],
      list: ['', '<element name="line" type="t:Line" maxOccurs="unbounded"/>'],
      note: [string('text', OPTIONAL), `${string('text', OPTIONAL)}<element name="number" type="int"/>`],
      send: ['', '<element name="result" type="t:Result"/>'],
      open: [
        '',
        `<element name="box" maxOccurs="2"><complexType><sequence>${string('tag')}<any namespace="##other"/></sequence></complexType></element>`,
      ],
      texts: [
        '',
        Object.keys(SUITABLE)
          .map((name) => string(name))
          .join(''),
      ],
      nest: ['', '<element name="item" type="t:Nest"/>'],
      badReply: ['', '<element name="what" type="t:Missing"/>'],
      badRequest: ['<element name="what" type="t:Missing"/>', ''],
    },
    {
      types: `<simpleType name="Code"><restriction base="string"><pattern value="[A-Z]{3}"/></restriction></simpleType>
        <simpleType name="Ack"><restriction base="string">
          <enumeration value="Failure"/><enumeration value="Warning"/><enumeration value="Success"/><enumeration value="Partial"/>
        </restriction></simpleType>
        <complexType name="Found"><sequence>
          <element name="code" type="t:Code"/>${string('UserName')}<element name="size" type="int"/>
        </sequence></complexType>
        <complexType name="Line">
          <sequence>${string('sku')}<element name="count" type="int"/>${string('remark', OPTIONAL)}</sequence>
          <attribute name="unit" type="string" use="required" fixed="kg"/>
        </complexType>
        <complexType name="Result"><sequence>
          <element name="ack" type="t:Ack"/><element name="success" type="boolean"/><element name="hasErrors" type="boolean"/>
          ${string('errors', `${OPTIONAL} maxOccurs="unbounded"`)}${string('errorMessage', OPTIONAL)}
        </sequence></complexType>
        <complexType name="Nest"><sequence>${string('item')}${string('label', OPTIONAL)}</sequence></complexType>`,
    },
  ),
});
const shop = await mockService(pathOf('shop.wsdl'));
const desk = await mockService(pathOf('desk.wsdl'), { onWarning() {}, logger: { error() {} } });
const strictShop = shop.proxy.$with({ strict: true });
const plain = (value) => JSON.parse(JSON.stringify(value));
beforeEach(() => {
  shop.reset();
  desk.reset();
});

describe('a made-up reply', () => {
  it('echoes like-named fields only where that is valid, and leaves no trace in the next', async () => {
    const first = plain(await desk.proxy.find('not a code', 'ada', 'large'));
    expect(first).toEqual({ code: expect.stringMatching(/^[A-Z]{3}$/), UserName: 'ada', size: expect.any(Number) });
    expect(await desk.proxy.find('XYZ', 'bob', '1')).toMatchObject({ code: 'XYZ', UserName: 'bob' });
    expect(plain(await desk.proxy.find('not a code', 'ada', 'large'))).toEqual(first);
  });

  it.each(['kept', undefined])('gives the INOUT value %s back', async (value) => {
    const text = new Holder(value);
    await desk.proxy.note(text);
    expect(text.value).toBe(value);
  });

  it.each([1, 2, 3, 4, 5, 6])('reports success with the seed %i', async (seed) => {
    const { proxy } = await mockService(pathOf('desk.wsdl'), { seed, onWarning() {} });
    expect(plain(await proxy.send())).toEqual({ ack: 'Success', success: true, hasErrors: false, errors: [] });
  });

  it('has strings that suit their names', async () => {
    await desk.proxy.texts();
    const reply = parse(desk.calls[0].response);
    for (const [name, pattern] of Object.entries(SUITABLE)) expect(find(reply, name).text, name).toMatch(pattern);
  });

  it('fails alone where its type is broken, and says why', async () => {
    const { reason } = await failureOf(desk.proxy.badReply());
    expect(reason).toMatch(/the mock cannot answer: .*Missing/);
    expect(await desk.proxy.list()).toHaveLength(1);
  });
});

describe('an override', () => {
  it('gets what the schema requires, and nothing optional', async () => {
    desk.override({ list: { reply: [{ sku: 'a' }, { count: 0, remark: 'r' }] } });
    expect(plain(await desk.proxy.$with({ strict: true }).list())).toEqual([
      { unit: 'kg', sku: 'a', count: expect.any(Number) },
      { unit: 'kg', sku: expect.any(String), count: 0, remark: 'r' },
    ]);
  });

  it('picks the branch, the substitute and the subtype that its keys imply', async () => {
    const reply = Object.freeze({ payment: Object.freeze({ card: '4000' }), locker: 5, buyer: { staff: 3 } });
    shop.override({ place: { reply } });
    expect(plain(await strictShop.place(ORDER))).toEqual({
      id: '9007199254740993',
      status: 'paid',
      buyer: { $type: 'Company', name: expect.any(String), staff: '3' },
      payment: { card: '4000', expires: expect.stringMatching(/^\d{4}-\d\d$/) },
      locker: 5,
      extra: [],
      part: [],
    });
  });

  it('gets content for a required wildcard, in every item', async () => {
    desk.override({ open: { reply: [{ tag: 'a' }, { tag: 'b' }] } });
    await desk.proxy.$with({ strict: true }).open();
    const boxes = find(parse(desk.calls[0].response), 'openResponse').children;
    expect(boxes.map(({ children }) => [children[0].text, children.length])).toEqual([
      ['a', 2],
      ['b', 2],
    ]);
  });

  it('may be the whole response, as castile sample prints it', async () => {
    shop.override({ place: { reply: { $headers: { Quota: '12' }, placed: { id: '5' } } } });
    expect((await strictShop.place(ORDER)).id).toBe(5n);
    expect(find(parse(shop.calls[0].response), 'Quota').text).toBe('12');
    for (const reply of [{ item: 'inner' }, { item: { item: 'inner' } }]) {
      desk.override({ nest: { reply } });
      expect(plain(await desk.proxy.nest())).toEqual({ item: 'inner' });
    }
  });

  it('sets an INOUT value, or leaves it to be echoed', async () => {
    shop.override({ review: { reply: 'paid' }, split: { reply: { low: 1 } } });
    const status = new Holder('new');
    await strictShop.review(status);
    expect(status.value).toBe('paid');
    expect(await strictShop.split(500)).toMatchObject({ rest: 500, low: 1 });
  });

  it('may be a function, with the context and the types of the contract', async () => {
    shop.override({
      async place(order, coupon, { requestHeaders, responseHeaders }) {
        responseHeaders.Quota = requestHeaders.Session.length;
        return Object.assign(createDataObject('urn:shop', 'Order'), { id: order.id + 1n, post: coupon });
      },
    });
    const responseHeaders = new Holder(undefined);
    const placed = await strictShop.$with({ headers: { Session: 'four' }, responseHeaders }).place(ORDER, 'York');
    expect([placed.id, placed.post, responseHeaders.value.Quota]).toEqual([9007199254740994n, 'York', 4n]);
  });

  class Refused extends Error {
    retryIn = 30;
  }
  const throwing = (error) => () => Promise.reject(error);
  it.each([
    ['a name', { fault: 'Refused' }, { faultName: 'Refused', detail: { retryIn: expect.any(Number) } }],
    ['a detail', { fault: { faultName: 'Refused', detail: { retryIn: 7 } } }, { detail: { retryIn: 7 } }],
    ['a code', { fault: { code: 'Client' } }, { code: 'Client', reason: 'place failed', faultName: undefined }],
    ['a SoapFault', { fault: new SoapFault({ code: 'Client', reason: 'no' }) }, { code: 'Client', reason: 'no' }],
    ['a declared error', throwing(new Refused('full')), { reason: 'full', detail: { retryIn: 30 } }],
    ['any other error', throwing(new TypeError('oops')), { code: 'Server', reason: 'oops' }],
    [
      'an invalid result',
      () => ({ status: 'lost' }),
      { reason: expect.stringContaining('placeResponse/placed/status') },
    ],
  ])('gives a fault for %s', async (_kind, entry, expected) => {
    shop.override({ place: entry });
    const error = await failureOf(strictShop.place(ORDER));
    expect(error).toBeInstanceOf(SoapFault);
    expect(error).toMatchObject(expected);
  });

  it.each([
    [{ 'Shop/count': {} }, 'there is no operation "Shop/count"'],
    [{ place: { replay: {} } }, 'did you mean "reply"?'],
    [{ place: 5 }, 'but found the number 5'],
    [{ place: { reply: { stats: 'new' } } }, 'did you mean "status"?'],
    [{ place: { reply: {}, fault: 'Refused' } }, 'not both'],
    [{ place: { fault: 'Refuzed' } }, 'did you mean "Refused"?'],
    [{ place: { fault: { faultName: 'Refused', detail: { retryIn: 'soon' } } } }, 'Refusal/retryIn'],
    [{ place: { fault: { message: 'no' } } }, 'there is no option "fault.message"'],
    [{ place: { headers: { Quotta: 1 } } }, 'did you mean "Quota"?'],
    [{ place: { delay: -1 } }, 'a number of milliseconds'],
    [{ ping: { fault: {} } }, 'a one-way operation sends no answer'],
  ])('%j is refused, and nothing beside it is taken', async (entries, problem) => {
    expect(() => shop.override({ review: { reply: 'paid' }, ...entries })).toThrow(problem);
    expect(await strictShop.review('new')).toBe('new');
  });
});
