import { getService, Holder, ValidationError } from 'castile';
import { beforeAll, describe, expect, it } from 'vitest';
import { stubServer } from '../helpers/servers.js';
import { envelope, expand, failureOf, find, post, SOAP11, SOAP12, XSI } from '../helpers/soap.js';
import { interopPath, serveCastile } from './support/peers.js';

// Forms that SOAP encoding allows and other toolkits send, but that none of the installed peers writes.

const PREFIXES = `xmlns:t="urn:interop:encoded" xmlns:enc="http://schemas.xmlsoap.org/soap/encoding/"
  xmlns:enc12="http://www.w3.org/2003/05/soap-encoding" xmlns:rpc="http://www.w3.org/2003/05/soap-rpc"`;

const message = (body: string, namespace = SOAP11) =>
  envelope(body, { namespace }).replace('<s:Envelope', `$& ${PREFIXES}`);
const items = (...values: unknown[]) => values.map((value) => `<i>${value}</i>`).join('');

const ITEM = { sku: 'A-1', count: 5n, price: '19.90' };
const ITEM_FIELDS = '<sku>A-1</sku><count>5</count><price>19.90</price>';

describe('our proxy', () => {
  let reply: string;
  let proxy;
  beforeAll(async () => {
    const { base } = await stubServer(() => reply);
    proxy = await getService(interopPath('contracts/encoded.wsdl'), { location: base });
  });

  function answered(operation: string, attributes: string, content: string, multiRefs = '') {
    reply = message(
      `<t:${operation}Response><return ${attributes}>${content}</return></t:${operation}Response>${multiRefs}`,
    );
    return proxy.$call(operation, []);
  }

  it('follows links to multiRef elements, in a cycle too', async () => {
    const links = await answered(
      'ring',
      'href="#list"',
      '',
      `<multiRef id="b" enc:root="0" xsi:type="t:Link"><next href="#a"/><label href="#text"/></multiRef>
       <multiRef id="list" enc:root="0" enc:arrayType="t:Link[3]"><i href="#a"/><i href="#b"/><i href="#a"/></multiRef>
       <multiRef id="a" enc:root="0" xsi:type="t:Link"><label>a</label><next href="#b"/></multiRef>
       <multiRef id="text" enc:root="0" xsi:type="enc:string">b</multiRef>`,
    );
    expect(links.map(({ label }) => label)).toEqual(['a', 'b', 'a']);
    expect(links.map(({ next }) => links.indexOf(next))).toEqual([1, 0, 1]);
    expect(links[2]).toBe(links[0]);
  });

  it.each([
    ['a size that is too high', 'reverse', 'enc:arrayType="xsd:string[3]"', items('a'), ['a']],
    ['a sparse array', 'reverse', 'enc:arrayType="xsd:string[3]"', '<i enc:position="[1]">a</i>', [null, 'a', null]],
    ['an offset', 'reverse', 'enc:arrayType="xsd:string[4]" enc:offset="[1]"', items('a', 'b'), [null, 'a', 'b', null]],
    [
      'a sparse grid',
      'transpose',
      'enc:arrayType="xsd:int[2,2]"',
      '<i enc:position="[0,1]">1</i>',
      [
        [null, 1],
        [null, null],
      ],
    ],
    ['a grid of empty rows', 'transpose', 'enc:arrayType="xsd:int[2,0]"', '', [[], []]],
    ['an empty list for a grid', 'transpose', 'enc:arrayType="xsd:int[0]"', '', []],
    ['an empty grid for a list', 'reverse', 'enc:arrayType="xsd:string[2,0]"', '', []],
    [
      'a grid of open height',
      'transpose',
      'enc12:arraySize="* 2"',
      items(1, 2, 3, 4),
      [
        [1, 2],
        [3, 4],
      ],
    ],
    [
      'a grid for nested arrays',
      'reverseRows',
      'enc:arrayType="xsd:int[2,2]"',
      items(1, 2, 3, 4),
      [
        [1, 2],
        [3, 4],
      ],
    ],
    [
      'three dimensions where any type may stand',
      'echoAny',
      'enc:arrayType="xsd:int[2,1,1]"',
      items(1, 2),
      [[[{ $type: 'int', value: 1 }]], [[{ $type: 'int', value: 2 }]]],
    ],
    [
      'items that are named after their types',
      'echoAny',
      'enc:arrayType="xsd:anyType[2]"',
      '<enc:int>1</enc:int><enc:boolean>1</enc:boolean>',
      [
        { $type: 'int', value: 1 },
        { $type: 'boolean', value: true },
      ],
    ],
  ])('reads %s', async (_, operation, attributes, content, value) => {
    expect(await answered(operation, attributes, content)).toEqual(value);
  });

  it.each([
    ['xsd:int[99999999999,0]', ''],
    ['xsd:int[99999,99999]', items(1)],
  ])('refuses to build %s from next to nothing', async (type, content) => {
    const error = await failureOf(answered('transpose', `enc:arrayType="${type}"`, content));
    expect(error).toMatchObject({ code: 'LIMIT_EXCEEDED' });
  });

  it('refuses a grid whose rows have no size', async () => {
    const error = await failureOf(answered('transpose', 'enc:arrayType="xsd:int[,]"', items(1, 2)));
    expect(error).toBeInstanceOf(ValidationError);
    expect(error.message).toContain('the size of each dimension');
  });

  const parameters = `<item>${ITEM_FIELDS}</item><note>later</note>`;
  it.each([
    ['comes first', SOAP11, `<reserveReturn>T</reserveReturn>${parameters}`],
    ['the result points to', SOAP12, `<rpc:result>t:outcome</rpc:result>${parameters}<t:outcome>T</t:outcome>`],
  ])('takes for the return value, beside holders, the accessor that %s', async (_, namespace, content) => {
    reply = message(`<t:reserveResponse>${content}</t:reserveResponse>`, namespace);
    for (const strict of [false, true]) {
      const [item, note] = [new Holder({ ...ITEM, count: 9n }), new Holder('soon')];
      expect(await proxy.$with({ strict }).reserve(item, 1n, note)).toBe('T');
      expect([item.value, note.value]).toEqual([ITEM, 'later']);
    }
  });

  it('prefers the accessor with the right name to a stranger before it', async () => {
    reply = message(`<t:reverseResponse><status>ok</status><return>${items('a')}</return></t:reverseResponse>`);
    expect(await proxy.reverse([])).toEqual(['a']);
  });
});

describe('our server', () => {
  let url: string;
  beforeAll(async () => {
    url = `${await serveCastile()}/Encoded`;
  });

  it('follows links to multiRef elements, in a cycle too', async () => {
    const { xml } = await post(
      url,
      message(`<t:identify><links enc:arrayType="t:Link[3]"><i href="#a"/><i href="#b"/><i href="#a"/></links></t:identify>
        <multiRef id="b" enc:root="0" xsi:type="t:Link"><next href="#a"/><label>b</label></multiRef>
        <multiRef id="a" enc:root="0" xsi:type="t:Link"><label>a</label><next href="#b"/></multiRef>`),
    );
    expect(find(xml, 'return').children.map(({ text }) => Number(text))).toEqual([0, 1, 1, 0, 0, 1]);
  });

  it.each([
    ['reverse', 'words', 'xsd:string[1,2]', 'expected an array with 1 dimension, but found one with 2'],
    ['transpose', 'grid', 'xsd:int[2]', 'expected an array with 2 dimensions, but found one with 1'],
  ])('blames the caller of %s for the wrong number of dimensions', async (operation, part, type, reason) => {
    const body = `<t:${operation}><${part} enc:arrayType="${type}">${items(1, 2)}</${part}></t:${operation}>`;
    const { fault } = await post(url, message(body));
    expect(fault).toEqual({ code: 'Client', reason: expect.stringContaining(`${operation}/${part}: ${reason}`) });
  });

  it('names the return value in SOAP 1.2', async () => {
    const body = `<t:reverse><words enc12:arraySize="1">${items('a')}</words></t:reverse>`;
    const { xml } = await post(url, message(body, SOAP12), { 'content-type': 'application/soap+xml' });
    const [result, value] = find(xml, 'reverseResponse').children;
    expect(result).toMatchObject({ namespace: 'http://www.w3.org/2003/05/soap-rpc', name: 'result' });
    expect(expand(result, result.text)).toBe('return');
    expect(value).toMatchObject({ namespace: '', name: 'return' });
    expect(expand(value, value.attributes[`{${XSI}}type`])).toBe('{urn:interop:encoded}Words');
  });
});
