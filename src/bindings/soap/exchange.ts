import type { User } from '../../contract/call-context.js';
import type { Operation } from '../../contract/model.js';
import type { Seal } from '../../envelope/protection.js';
import { type Dialect, SOAP11, SOAP12 } from '../../envelope/versions.js';
import type { RequestHead } from '../wire.js';
import type { RequestAddressing } from './addressing-service.js';

/** One request, and what is known about it so far: its reply is written from that. */
export class SoapExchange {
  dialect: Dialect;
  operation: Operation | undefined = undefined;
  addressing: RequestAddressing | undefined = undefined;
  user: User | undefined = undefined;
  seal: Seal | undefined = undefined;
  isMtom = false;
  /** Frees the temporary file of the request's parts, where no method will see them. */
  discardParts: (() => void) | undefined = undefined;

  /** Until the envelope has been seen, the content type is all that tells the version. */
  constructor(
    readonly request: RequestHead,
    mediaType: string,
  ) {
    this.dialect = mediaType === SOAP12.mediaType ? SOAP12 : SOAP11;
  }
}
