export const PARSE_ERROR = -32700;
export const INVALID_REQUEST = -32600;
export const METHOD_NOT_FOUND = -32601;
export const INVALID_PARAMS = -32602;
export const INTERNAL_ERROR = -32603;
/** These two are in the range that the specification leaves to servers. */
export const FAULT = -32000;
export const UNAUTHENTICATED = -32001;
