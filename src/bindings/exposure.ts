import type { Port } from '../contract/model.js';
import type { ServiceTarget } from '../contract/service-side.js';
import type { ServiceGuard } from '../envelope/protection.js';
import type { SourcePosition } from '../support/errors.js';
import type { Binding } from './binding.js';

/** A service, offered over one binding at one path. */
export interface Exposure {
  readonly target: ServiceTarget;
  readonly binding: Binding;
  readonly path: string;
  /** The address to advertise, in place of the one that a request came to. */
  readonly location?: string | undefined;
  readonly guard?: ServiceGuard | undefined;
  /** The paths of the contract's ports, where the same server has several of them. */
  readonly portPaths?: ReadonlyMap<Port, string> | undefined;
  /** If set, the WSDL is not published, and a request for it gets this text. */
  readonly noWsdlReason?: string | undefined;
  /** Where it is declared. */
  readonly position: SourcePosition;
}
