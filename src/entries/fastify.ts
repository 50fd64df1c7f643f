import './self.js';
import commonjs from '../support/commonjs.cjs';

// Fastify is CommonJS, and in an ES module bundle it cannot load without this.
commonjs.provideBuiltIns();

export { type CastilePluginOptions, castile, castile as default } from '../hosts/fastify/plugin.js';
export type { BuiltService } from '../server/built-service.js';
