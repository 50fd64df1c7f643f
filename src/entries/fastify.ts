import './self.js';

export { type CastilePluginOptions, castile, castile as default } from '../hosts/fastify/plugin.js';
export type { BuiltService } from '../server/built-service.js';
