import { LociError } from "../../errors.js";

const MOST_ATTEMPTS = 8;

/**
 * Runs `attempt`, which reads and then writes, again if another process erased a memory between the
 * two. Such a write fails whole, and the next reading no longer finds that memory.
 */
export async function despiteErasures<Result>(attempt: () => Promise<Result>): Promise<Result> {
  for (let attempts = 1; ; attempts++) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof LociError) || error.code !== "MEMORY_NOT_FOUND") throw error;
      if (attempts === MOST_ATTEMPTS) {
        const message = "Another process keeps erasing the memories that this needs. Try again.";
        throw new LociError("BUSY", message, { cause: error });
      }
    }
  }
}
