import type { DataModel } from '../data/model.js';
import type { OpenContent } from '../data/open/expand.js';
import type { ElementDeclaration } from '../schema/model.js';
import type { SourceDocument, XmlElement } from '../xml/tree.js';
import type { Policy } from './policy.js';
import type { OperationAssertions, PolicyExpression } from './policy-expression.js';

export type SoapVersion = '1.1' | '1.2';
/** The W3C's WS-Addressing, or the submission of August 2004. */
export type AddressingVersion = '1.0' | '2004/08';

/** What a service offers, whether it was read from a WSDL or from a class. */
export interface Contract {
  readonly name: string;
  readonly namespace: string;
  readonly documentation: string | undefined;
  readonly model: DataModel;
  readonly services: readonly Service[];
  /** The default for that option, where types were generated for it. */
  readonly openContent?: OpenContent | undefined;
  /** Set where its generated types have Blobs. It is the default of the option `binary`. */
  readonly binary?: 'blob' | undefined;
  /** The WSDL that it was read from, or the schema that was generated for a class. */
  readonly origin: { readonly kind: 'wsdl' | 'generated'; readonly document: SourceDocument };
}

export interface Service {
  readonly name: string;
  readonly documentation: string | undefined;
  readonly ports: readonly Port[];
}

export interface Port {
  readonly name: string;
  readonly bindingName: string;
  readonly portTypeName: string;
  readonly soapVersion: SoapVersion;
  readonly address: string | undefined;
  /** The WSDL's `<soap:address>`, which a server rewrites. */
  readonly addressSource?: XmlElement | undefined;
  /** The WSDL asks for WS-Addressing. */
  readonly addressing?: boolean;
  /** The version that the WSDL asks for, or else offers. */
  readonly addressingVersion?: AddressingVersion | undefined;
  /** What the WSDL requires of all its requests. */
  readonly policy?: Policy | undefined;
  /** The assertions that `policy` sums up. */
  readonly assertions?: PolicyExpression | undefined;
  /** Overloaded operations share a name. */
  readonly operations: readonly Operation[];
}

/** Its messages and faults are resolved on first use, and throw a `ContractError` where they are broken. */
export interface Operation {
  readonly name: string;
  readonly documentation: string | undefined;
  /** The SOAP action; '' for none. */
  readonly action: string;
  /** The request's `wsa:Action`, where it may differ from that. */
  requestAction?(version: AddressingVersion): string;
  /** The `wsa:Action` of its response or of a declared fault, where a WSDL decides that. */
  replyAction?(version: AddressingVersion, faultName: string | undefined): string;
  /** What the WSDL requires of its requests, beyond the port's policy. */
  readonly policy?: Policy | undefined;
  /** The assertions that `policy` sums up, and those about its response. */
  readonly assertions?: OperationAssertions | undefined;
  readonly style: 'document' | 'rpc';
  readonly input: Message;
  /** Undefined for a one-way operation. */
  readonly output: Message | undefined;
  readonly faults: readonly DeclaredFault[];
  /** The order in which a caller gives the parts of an rpc operation, where it differs from the message's. */
  readonly parameterOrder?: readonly string[] | undefined;
}

export interface Message {
  /** The Body's one child: a document's element, or an rpc wrapper. */
  readonly element: ElementDeclaration;
  /** The Body holds the children of `element` and not `element` itself: the message has no part, or several. */
  readonly spread: boolean;
  readonly encoded: boolean;
  readonly headers: readonly DeclaredHeader[];
  /** Set where some children of `element` travel as attachments. */
  readonly mime?: MimeBinding | undefined;
}

export interface MimeBinding {
  /** What is left of the message for the Body. */
  readonly body: Message;
  readonly contents: readonly MimeContent[];
}

/** A part that a WSDL binds with `mime:content`. */
export interface MimeContent {
  readonly element: ElementDeclaration;
  /** The first that the WSDL names without a wildcard. */
  readonly contentType: string | undefined;
}

export interface DeclaredHeader {
  /** The WSDL part's name. */
  readonly name: string;
  readonly element: ElementDeclaration;
  readonly encoded: boolean;
}

export interface DeclaredFault {
  readonly name: string;
  readonly documentation?: string | undefined;
  /** The child of the fault's detail. */
  readonly element: ElementDeclaration;
  readonly encoded: boolean;
}
