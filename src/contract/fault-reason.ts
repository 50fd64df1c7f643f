// A SOAP fault has no field for the place of an invalid value, so that travels in the reason: `path: problem (line 7)`.
// This is a wire format. It is written and read only here, and does not follow the wording of error messages.

export interface FaultReason {
  /** Such as `order/line[2]/@number`; empty for none. */
  readonly path: string;
  /** What is wrong there. */
  readonly reason: string;
  /** In the request's XML. */
  readonly line?: number | undefined;
}

export function formatFaultReason({ path, reason, line }: FaultReason): string {
  return `${path && `${path}: `}${reason}${line === undefined ? '' : ` (line ${line})`}`;
}

/** Any other reason is read too, so check the path against the request before you trust it. */
export function parseFaultReason(text: string): FaultReason {
  const [, path = '', reason = '', line] = /^(?:(\S+?): )?(.*?)(?: \(line (\d+)\))?$/s.exec(text) ?? [];
  return { path, reason, line: line === undefined ? undefined : Number(line) };
}
