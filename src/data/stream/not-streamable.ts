import { ValidationError } from '../../support/errors.js';

/** The message has something that only a reader of the whole can follow. */
export class NotStreamable extends ValidationError {
  constructor(actual: string) {
    const reason = `${actual} cannot be read row by row; call the operation itself, with a higher limits.maxMessageSize if need be`;
    super({ expected: 'rows that stand by themselves', actual, reason });
  }
}
