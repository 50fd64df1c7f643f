// Calls Castile's services with node-soap and prints a report. Arguments: the base URL and the SOAP version.
import soap from 'soap';
import { optionsFor } from './options.mjs';

const [base, version] = process.argv.slice(2);
const connect = (name) => soap.createClientAsync(`${base}/${name}?wsdl`, optionsFor(version));
const showcase = await connect('Showcase');

async function call(operation, parameters = {}, client = showcase) {
  const [reply] = await client[`${operation}Async`](parameters);
  return reply?.[`${operation}Return`];
}

async function faultOf(calling) {
  try {
    return await calling;
  } catch (error) {
    const fault = error.root?.Envelope.Body.Fault;
    if (!fault) throw error;
    return {
      code: (fault.faultcode ?? fault.Code.Value).replace(/^.*:/, ''),
      reason: fault.faultstring ?? fault.Reason.Text.$value,
      detail: Object.values(fault.detail ?? fault.Detail ?? {})[0],
    };
  }
}

const each = (inputs, work) => Promise.all(inputs.map(work));
const ofType = (type, fields) => ({ attributes: { xsi_type: { type, xmlns: 'http://Showcase' } }, ...fields });
const typed = ({ attributes, ...fields }, declared) => ({
  type: attributes?.['xsi:type'].replace(/^.*:/, '') ?? declared,
  ...fields,
});

async function reserve(style, amount) {
  const client = await connect(style);
  client.addSoapHeader('<Session xmlns="urn:interop:stock"><token>t</token></Session>');
  // In the rpc style, node-soap leaves out the namespace of qualified fields unless it is given a prefix.
  const prefix = style === 'Rpc' ? 'stock:' : '';
  const item = { [`${prefix}sku`]: 'A-1', [`${prefix}count`]: '9007199254740995', [`${prefix}price`]: '19.90' };
  const [reply, , headers] = await client.reserveAsync({ item, amount, note: 'soon' });
  return { ...reply, token: headers.Session.token };
}

const values = {
  highest: '9223372036854775807',
  lowest: '-9223372036854775808',
  count: -(2 ** 31),
  ratio: 0.1,
  price: '12345678901234567890.00000001',
  flag: true,
  text: ' <a> & "é" 😀\n',
  at: '2024-02-29T23:59:58+05:30',
  day: '2024-02-29',
  bytes: 'AP8Q',
  colour: 'green',
  size: 'extra large',
};

const scenarios = {
  'values sent': () => call('showValues', { values }),
  'values received': async () => {
    const echo = await call('echoValues', { values });
    return { ...echo, bytes: Buffer.from(echo.bytes, 'base64').toString('hex') };
  },
  arrays: () => each([[], [1], [1, 2, 3]], async (numbers) => (await call('doubled', { numbers })) ?? []),
  'nested arrays': async () => (await call('rows', { count: 3 })).map((row) => row?.item ?? []),
  'nil sent': () =>
    each([{ phone: null }, {}, { phone: '' }], (phone) => call('showContact', { contact: { name: 'x', ...phone } })),
  'nil received': () => call('contacts'),
  inheritance: () =>
    each([{ name: 'Tom' }, ofType('Dog', { name: 'Rex', tricks: 2 })], async (animal) =>
      typed(await call('train', { animal }), 'Animal'),
    ),
  union: () =>
    each([ofType('Card', { digits: '42' }), ofType('Transfer', { iban: 'DE43' })], async (payment) =>
      typed(await call('otherWay', { payment })),
    ),
  generic: () => call('firstPage', { names: ['a', 'b', 'c'] }),
  recursion: () =>
    call('mirror', {
      tree: { label: 'root', branches: [{ label: 'a', branches: [{ label: 'leaf' }] }, { label: 'b' }] },
    }),
  holders: async () => (await showcase.swapAsync({ left: 'L', step: 2, right: 'R', turns: 5 }))[0],
  async headers() {
    const client = await connect('Showcase');
    client.addSoapHeader('<Caller xmlns="http://Showcase"><name>Ada</name></Caller>');
    const [reply, , headers] = await client.greetAsync({});
    return [reply.greetReturn, headers.Served.name];
  },
  async 'one-way'() {
    await call('announce', { text: 'closing' });
    return call('takeNotices');
  },
  'declared fault': () => faultOf(call('withdraw', { account: 'main', amount: '0.10' })),
  'undeclared exception': () => faultOf(call('crash')),
  'invalid request': () => faultOf(call('showContact', { contact: { name: 'far too long a name' } })),
  'anonymous types': async () =>
    call('getTemperature', { areas: { area: [{ state: 'Ohio' }, { state: 'Texas' }] } }, await connect('Weather')),
};
for (const style of ['Wrapped', 'Bare', 'Rpc']) {
  scenarios[style] = () => reserve(style, 2);
  scenarios[`${style} fault`] = () => faultOf(reserve(style, '9223372036854775807'));
}

const report = {};
for (const [name, scenario] of Object.entries(scenarios))
  report[name] = await scenario().catch((error) => ({ error: error.message }));
console.log(
  JSON.stringify(report, (_, value) => (['number', 'boolean'].includes(typeof value) ? String(value) : value)),
);
