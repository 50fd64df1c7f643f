import { stringLiteral } from '../codegen/text.js';
import { policyOf, unmet } from '../contract/policy.js';
import { selectPort } from '../contract/ports.js';
import { methodNameOf, signatureOf } from '../contract/signature.js';
import type { DataModel } from '../data/model.js';
import type { Json } from '../data/object/json.js';
import { describingPlan, propertyType } from '../data/object/property-type.js';
import type { SchemaType } from '../schema/model.js';
import { getOwn, isRecord } from '../support/objects.js';
import { loginFor } from './login.js';
import type { RequestJson, Subject } from './subject.js';

const IDENTIFIER = /^[A-Za-z_$][\w$]*$/;
const WIDTH = 60;
const CREDENTIALS = "{ username: process.env.SERVICE_USER ?? '', password: process.env.SERVICE_PASSWORD ?? '' }";

const indented = (text: string): string => `  ${text.replaceAll('\n', '\n  ')}`;

function enclosed(open: string, items: readonly string[], close: string): string {
  const line = items.join(', ');
  const pad = open === '{' && line !== '' ? ' ' : '';
  const staysOnLine = line.includes('\n') ? open === '(' && items.length === 1 : line.length <= WIDTH;
  if (staysOnLine) return open + pad + line + pad + close;
  return `${open}\n${items.map((item) => `${indented(item)},\n`).join('')}${close}`;
}

function keyOf(key: string): string {
  // Written in any other way, this key would set the object's prototype.
  if (key === '__proto__') return "['__proto__']";
  return IDENTIFIER.test(key) ? key : stringLiteral(key);
}

function isLong(type: SchemaType | undefined): boolean {
  return type?.kind === 'simple' && type.variety.kind === 'atomic' && /[lL]ong$|[iI]nteger$/.test(type.variety.builtIn);
}

/** A proxy takes every value in its JSON form, which is exact. Only a long reads better as what it is. */
function literal(json: unknown, type: SchemaType | undefined, model: DataModel): string {
  if (typeof json === 'string')
    return isLong(type) && /^-?(?:0|[1-9]\d*)$/.test(json) ? `${json}n` : stringLiteral(json);
  if (Array.isArray(json))
    return enclosed(
      '[',
      json.map((item) => literal(item, type, model)),
      ']',
    );
  if (!isRecord(json)) return Object.is(json, -0) ? '-0' : String(json);
  const plan = describingPlan(json, type, model);
  const members = Object.entries(json).map(
    ([key, value]) => `${keyOf(key)}: ${literal(value, plan && propertyType(plan, key), model)}`,
  );
  return enclosed('{', members, '}');
}

/** The calls of `castile/security` that meet what the service requires, and that check or open its replies. */
function measuresFor({ endpoint, binding }: Subject): string[] {
  const { requests = [], replies = [] } = endpoint.guard?.statement ?? {};
  const { token } = loginFor(endpoint, binding);
  return [
    token && `usernameToken(${token === 'digest' ? '{ ...credentials, digest: true }' : 'credentials'})`,
    requests.includes('signature') && "x509Signature({ key: pem('client.key'), certificate: pem('client.pem') })",
    requests.includes('encryption') && "x509Encryption({ certificate: pem('service.pem') })",
    replies.includes('signature') && "requireSignature({ trust: pem('service.pem') })",
    replies.includes('encryption') && "requireEncryption({ key: pem('client.key') })",
  ].filter((measure) => typeof measure === 'string');
}

/** A mock, for one, states the policy of its contract and does not enforce it. A proxy would then refuse to call. */
function statesMoreThanItChecks({ endpoint: { target, guard }, operation }: Subject): boolean {
  const met = ['addressing', 'mtom', 'tls', ...(guard?.statement.requests ?? [])];
  return unmet(policyOf(target.port, operation), (requirement) => met.includes(requirement)).length > 0;
}

function callOf({ operation, settings: { model } }: Subject, value: Json): string {
  const { name, input } = operation;
  const { parameters } = signatureOf(operation, model);
  const args =
    parameters && isRecord(value)
      ? parameters.map(({ property }) => literal(getOwn(value, property.key), property.declaration.type, model))
      : [literal(value, input.element.type, model)];
  while (args.at(-1) === 'undefined') args.pop();
  return IDENTIFIER.test(name)
    ? `service.${methodNameOf(name)}${enclosed('(', args, ')')}`
    : `service.$call${enclosed('(', [stringLiteral(name), ...args], ')')}`;
}

/** A module that makes the call. It takes credentials from the environment, and keys from files. */
export function typescriptSnippet(subject: Subject, { value, headers }: RequestJson, address: string): string {
  const { endpoint, operation, binding } = subject;
  const { contract, port } = endpoint.target;
  const { basic, token } = loginFor(endpoint, binding);
  const measures = measuresFor(subject);
  const readsKeys = measures.some((measure) => measure.includes('pem('));
  const options = [
    'location',
    selectPort(contract) !== port && `port: ${stringLiteral(port.name)}`,
    Object.keys(headers).length > 0 && `headers: ${literal(headers, undefined, contract.model)}`,
    binding.hasEnvelope && statesMoreThanItChecks(subject) && 'checkPolicy: false',
    basic && 'auth: credentials',
    measures.length > 0 && `security: ${enclosed('[', measures, ']')}`,
  ].filter((option) => typeof option === 'string');
  const names = measures.map((measure) => measure.slice(0, measure.indexOf('('))).sort();
  const description = `?${binding.description.query}`;
  const call = callOf(subject, value);
  return [
    readsKeys && "import { readFileSync } from 'node:fs';",
    "import { getService } from 'castile';",
    names.length > 0 && `import { ${names.join(', ')} } from 'castile/security';`,
    '',
    readsKeys && 'const pem = (file: string) => readFileSync(file);',
    (basic || token !== undefined) && `const credentials = ${CREDENTIALS};`,
    `const location = ${stringLiteral(address)};`,
    `const service = await getService(\`\${location}${description}\`, ${enclosed('{', options, '}')});`,
    ...(operation.output ? [`const result = await ${call};`, 'console.log(result);'] : [`await ${call};`]),
  ]
    .filter((line) => typeof line === 'string')
    .join('\n');
}
