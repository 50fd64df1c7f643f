import './self.js';

export { CastileModule } from '../hosts/nestjs/module.js';
export type { CastileModuleOptions, CastileProxyOptions } from '../hosts/nestjs/types.js';
