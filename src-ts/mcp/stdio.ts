import { StdioServerTransport } from "@modelcontextprotocol/sdk/server/stdio.js";
import { LIMITS } from "../memory/limits.js";
import type { Service } from "./service.js";

/** A longer message ends the connection, so this is above any record that a tool would refuse. */
const MAX_MESSAGE_BYTES = 2 * LIMITS.recordBytes;

/** Serves on standard input and output until the input ends or `signal` aborts. */
export async function serveStdio(
  service: Service,
  signal: AbortSignal,
  onError: (error: Error) => void,
): Promise<void> {
  const server = service.createServer();
  server.onerror = onError;
  // The transport listens for `drain` once for each reply that a slow reader keeps waiting.
  process.stdout.setMaxListeners(0);
  const ended = new Promise<unknown>((resolve) => {
    process.stdin.once("end", resolve).once("error", resolve);
    signal.addEventListener("abort", resolve);
    server.onclose = () => resolve(undefined);
  });
  await server.connect(
    new StdioServerTransport(process.stdin, process.stdout, { maxBufferSize: MAX_MESSAGE_BYTES }),
  );
  if (!signal.aborted) await ended;
  // A client may send its writes and hang up at once.
  await service.idle();
  await server.close();
  process.stdin.destroy();
}
