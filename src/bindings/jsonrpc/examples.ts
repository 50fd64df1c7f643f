import { isRecord } from '../../support/objects.js';
import type { ExampleCalls } from '../binding.js';
import { paramsOf } from './parameters.js';

export const EXAMPLES: ExampleCalls = {
  subpath: () => '',
  json: (operation, value, model) => ({
    jsonrpc: '2.0',
    id: 1,
    method: operation.name,
    params: paramsOf(operation, value, model),
  }),
  errorIn({ error }) {
    if (!isRecord(error)) return undefined;
    const { message, data } = error;
    return { reason: message, data, path: isRecord(data) ? data['path'] : undefined };
  },
};
