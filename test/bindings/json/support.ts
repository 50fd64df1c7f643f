import { Ajv } from 'ajv';

/** Posts JSON text, or a value as JSON. */
export async function postJson(url: string, body: unknown, headers: Record<string, string> = {}) {
  const response = await fetch(url, {
    method: 'POST',
    body: typeof body === 'string' || body instanceof Uint8Array ? body : JSON.stringify(body),
    headers: { 'content-type': 'application/json', ...headers },
  });
  const text = await response.text();
  const json = /json/.test(response.headers.get('content-type')) ? JSON.parse(text) : undefined;
  return { status: response.status, headers: response.headers, text, json };
}

/** @param params As JSON text, which can hold what no JavaScript value can. */
export const request = (method: string, params = '[]', id = '1') =>
  `{"jsonrpc":"2.0","method":"${method}","params":${params},"id":${id}}`;

/** What ajv, as it comes, finds wrong with a value under a schema of an OpenRPC document. */
export function validatorOf({ components }, schema) {
  const text = JSON.stringify({ allOf: [schema], $defs: components.schemas });
  const validate = new Ajv({ ownProperties: true }).compile(
    JSON.parse(text.replaceAll('#/components/schemas/', '#/$defs/')),
  );
  return (value) => (validate(value) ? [] : validate.errors);
}
