import type { ExampleCalls } from '../binding.js';
import { CONTENT_TYPES, XML_TYPE } from './formats.js';

export const EXAMPLES: ExampleCalls = {
  subpath: ({ name }) => `/${encodeURIComponent(name)}`,
  json: (_operation, value) => value,
  xmlHeaders: { 'content-type': CONTENT_TYPES.xml, accept: XML_TYPE },
  errorIn: ({ detail, fault, path }, status) => (status >= 300 ? { reason: detail, data: fault, path } : undefined),
};
