import { Validator } from '@seriousme/openapi-schema-validator';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect } from 'vitest';

export const XML = { 'content-type': 'application/xml' };

/** A string is sent as it is, and any other body as JSON. */
export async function send(method: string, url: string, body?: unknown, headers = {}, signal?: AbortSignal) {
  const response = await fetch(url, {
    method,
    signal,
    headers: { ...(body !== undefined && { 'content-type': 'application/json' }), ...headers },
    body: body === undefined || typeof body === 'string' ? body : JSON.stringify(body),
  });
  const text = await response.text();
  const received = Object.fromEntries(response.headers);
  const json = text && received['content-type']?.includes('json') ? JSON.parse(text) : undefined;
  return { status: response.status, headers: received, text, json };
}

/** A service's OpenAPI document, which must be valid, and a check of replies against it. */
export async function openApiAt(url: string) {
  const { json: document, text } = await send('GET', `${url}?openapi`);
  expect(await new Validator().validate(JSON.parse(text))).toEqual({ valid: true });
  const ids = [...text.matchAll(/"operationId":"([^"]*)"/g)].map(([, id]) => id);
  expect(ids).toEqual([...new Set(ids)]);
  const ajv = new Ajv2020().addKeyword('components');
  return {
    document,
    expectDescribed(method: string, path: string, { status, headers, json }) {
      const { content } = document.paths[path][method].responses[status];
      if (json === undefined) return;
      const validate = ajv.compile({
        ...content[headers['content-type'].split(';')[0]].schema,
        components: document.components,
      });
      expect(validate(json) || validate.errors).toBe(true);
    },
  };
}
