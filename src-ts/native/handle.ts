import type { LociErrorCode } from "../errors.js";

/** The answer to a call, or its failure. */
export interface Reply {
  code?: LociErrorCode | null;
  /** JSON, in several parts if it is a long list; or the failure's message. */
  parts: string[];
  bytes?: Uint8Array | null;
}

/** One open database in the addon. Make one call at a time, or they take effect in any order. */
export interface NativeHandle {
  /** Hands over part of the next call's input. */
  stage(json: string, floats?: Float32Array): void;
  unstage(): void;
  call(name: string, json: string, floats?: Float32Array): Promise<Reply>;
  /** Answers a read on this thread, or gives null if it would wait or take longer than that. */
  tryRead(name: string, json: string, floats: Float32Array | undefined, ms: number): Reply | null;
  touch(ids: readonly string[], at: number): void;
}
