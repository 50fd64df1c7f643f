import './self.js';

export { createHandler } from '../hosts/handler/create-handler.js';
export type { Handler, HandlerOptions } from '../hosts/handler/types.js';
export type { BuiltService } from '../server/built-service.js';
