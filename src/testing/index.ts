export type { RecordedCall } from './recorder.js';
export { hostService, mockService } from './services.js';
export type { MockOptions, MockService, Overrides, TestService } from './types.js';
