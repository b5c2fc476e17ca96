export type ErrorCode =
  | "NOT_INSTALLED"
  | "DENIED"
  | "DEAD_OBJECT"
  | "OUTCOME_UNKNOWN"
  | "CONTEXT_INVALIDATED"
  | "TIMEOUT"
  | "LIMIT"
  | "NOT_CLONEABLE"
  | "BAD_POLICY";

/** A failure of the bridge itself, as opposed to an error that exposed code threw. */
export class BridgeError extends Error {
  override name = "BridgeError";
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}

export const deadObject = (): BridgeError => new BridgeError("DEAD_OBJECT", "can't access dead object");

export const overLimit = (name: string, limit: number): BridgeError =>
  new BridgeError("LIMIT", `Over the "${name}" limit of ${limit}`);

export const outcomeUnknown = (cause: string): BridgeError =>
  new BridgeError("OUTCOME_UNKNOWN", `${cause}: the operation may or may not have run`);

export function malformed(what: unknown = "value"): never {
  throw new BridgeError("NOT_CLONEABLE", `Malformed ${what} on the wire`);
}
