import type { Limits } from '../support/limits.js';
import type { DriftLog } from './drift.js';
import type { DataModel } from './model.js';
import type { EncodedRuns } from './write/encoded-runs.js';
import type { Dropping } from './write/output.js';
import type { OutgoingParts } from './write/parts.js';

/** How the values of a message are read or written. */
export interface CodecSettings {
  readonly model: DataModel;
  readonly validate: boolean;
  readonly limits: Limits;
  /** Set where a reply is read leniently. */
  readonly log?: DriftLog | undefined;
  readonly dropping?: Dropping | undefined;
  readonly indent?: string;
  /** Collects the MIME parts of the one message that is being written. */
  readonly parts?: OutgoingParts | undefined;
  readonly runs?: EncodedRuns | undefined;
  /** A signature will be put into the message, so an empty one stands where the schema requires it. */
  readonly awaitsSignature?: boolean | undefined;
  /** The envelope was saved without its attachments, so they are not missed. */
  readonly isEnvelopeAlone?: boolean;
}
