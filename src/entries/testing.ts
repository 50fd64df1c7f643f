import './self.js';

export type { RecordedCall } from '../testing/recorder.js';
export { hostService, mockService } from '../testing/services.js';
export type { MockOptions, MockService, Overrides, TestService } from '../testing/types.js';
