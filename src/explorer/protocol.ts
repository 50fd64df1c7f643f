// What the page and the server say to each other. Both sides compile this file, so it holds only types.

/** A binding's kind, such as `soap`. */
export type Binding = string;
export type Format = 'json' | 'xml';

/** How a name and a password travel with a request. */
export interface Login {
  readonly basic: boolean;
  readonly token: 'text' | 'digest' | undefined;
}

export interface BindingChoice {
  readonly kind: Binding;
  readonly label: string;
  /** Whether a request may be written in XML. */
  readonly takesXml: boolean;
  readonly login: Login;
}

/** A row in a tree of types. */
export interface TypeNode {
  readonly name: string;
  readonly type: string;
  /** Such as `optional` or `maxLength 8`. */
  readonly notes: readonly string[];
  readonly values?: readonly string[] | undefined;
  readonly documentation?: string | undefined;
  /** Set where it has children, which `?explorer=type` gives for this. */
  readonly place?: string | undefined;
  /** Sent along for the top level. */
  readonly children?: readonly TypeNode[] | undefined;
}

export interface TypeSection {
  readonly title: string;
  readonly nodes: readonly TypeNode[];
}

export interface OperationDetails {
  readonly name: string;
  readonly documentation: string | undefined;
  readonly signature: string;
  readonly action: string;
  readonly oneWay: boolean;
  readonly sections: readonly TypeSection[];
  /** As JSON text. */
  readonly example: string;
}

/** What is wrong, and where in the request. */
export interface Problem {
  readonly message: string;
  /** Such as `order/line[2]/@number`. */
  readonly path?: string | undefined;
  /** The way there in the request's JSON, in the same notation; empty for the whole. */
  readonly jsonPath?: string | undefined;
  readonly line?: number | undefined;
  /** For text that is not JSON: the index of the character at which parsing stopped. */
  readonly offset?: number | undefined;
  /** The message without its path and line. */
  readonly reason?: string | undefined;
}

export interface HttpCall {
  /** What follows the endpoint's address. */
  readonly subpath: string;
  readonly headers: Readonly<Record<string, string>>;
  /** In two pieces where the page is to put a security header between them. */
  readonly body: readonly string[];
}

/** An editor's text in its other forms. What cannot be made of it is left out, and `problem` says why. */
export interface PreparedRequest {
  readonly json?: string | undefined;
  readonly xml?: string | undefined;
  readonly call?: HttpCall | undefined;
  readonly curl?: string | undefined;
  readonly typescript?: string | undefined;
  readonly problem?: Problem | undefined;
}

export interface Fault extends Problem {
  readonly code: string;
}

export interface DecodedReply {
  /** Of a reply in XML. */
  readonly json?: string | undefined;
  readonly fault?: Fault | undefined;
}
