/** Why a call failed. Codes are stable; messages are for people and may change. */
export type LociErrorCode =
  | "INVALID_ARGUMENT"
  | "MEMORY_NOT_FOUND"
  | "NODE_NOT_FOUND"
  | "EDGE_NOT_FOUND"
  | "CORRUPTED_FILE"
  | "FOREIGN_FILE"
  | "UNSUPPORTED_VERSION"
  | "ALREADY_OPEN"
  | "BUSY"
  | "READ_ONLY"
  | "CLOSED"
  | "TRANSACTION"
  | "MERGE"
  | "LIMIT_EXCEEDED"
  | "MODEL_MISMATCH"
  | "EMBEDDING_FAILED"
  | "PARSE"
  | "DISK_FULL"
  | "IO"
  | "UNSUPPORTED"
  | "INTERNAL";

/** The one error class that LociDB throws. Branch on `code`; the message says what to do. */
export class LociError extends Error {
  /** The same in the ESM and the CommonJS build, whose classes `instanceof` tells apart. */
  override readonly name = "LociError";
  /** Why the call failed. */
  readonly code: LociErrorCode;
  /** From a call that commits batch by batch: how many items it had written when it failed. */
  declare readonly committed?: number;

  constructor(
    code: LociErrorCode,
    message: string,
    options?: { cause?: unknown; committed?: number },
  ) {
    super(message, options);
    this.code = code;
    if (options?.committed !== undefined) this.committed = options.committed;
  }
}
