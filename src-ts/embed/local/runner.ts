// Where `inference-thread.cjs` runs. onnxruntime-node aborts the whole process if the thread that
// is inside one of its calls is stopped, so it is only ever run where that cannot happen.

import { fork } from "node:child_process";
import { isMainThread, Worker } from "node:worker_threads";
import { packageFile } from "../../native/package-files.js";

const SCRIPT = "dist/inference-thread.cjs";
const STATES = { idle: 0, busy: 1, closing: 2, closed: 3 } as const;
const EXIT_WAIT_MS = 30_000;

/** Lets a process that exits wait until its thread has left the runtime. */
export interface Gate {
  /** One shared cell that holds one of `states`. */
  cell: Int32Array;
  states: typeof STATES;
}

/** What a runner reports to. `onEnd` may be called more than once. */
export interface RunnerListener<Reply> {
  onReply(reply: Reply): void;
  onEnd(reason: Error): void;
}

/** A running script. */
export interface Runner {
  send(message: object): void;
  /** Whether it keeps the caller's event loop alive. */
  keepAlive(wanted: boolean): void;
  /** Only for a runner that has no work in hand. */
  end(): void;
}

/**
 * Starts the script on a thread. A worker can be terminated without notice, along with the threads
 * that it started, so a worker gets a child process instead.
 */
export function startRunner<Reply>(listener: RunnerListener<Reply>): Runner {
  return isMainThread ? startThread(listener) : startProcess(listener);
}

function startThread<Reply>({ onReply, onEnd }: RunnerListener<Reply>): Runner {
  const cell = new Int32Array(new SharedArrayBuffer(4));
  const workerData: Gate = { cell, states: STATES };
  const closeGate = (): void => {
    if (Atomics.exchange(cell, 0, STATES.closing) === STATES.busy) {
      Atomics.wait(cell, 0, STATES.closing, EXIT_WAIT_MS);
    }
  };
  // The parent's flags, such as --input-type, can be wrong for a script in a file.
  const worker = new Worker(packageFile(SCRIPT), { workerData, execArgv: [] });
  process.on("exit", closeGate);
  worker.on("message", onReply).on("error", onEnd);
  worker.on("exit", () => {
    process.off("exit", closeGate);
    onEnd(new Error("the model's thread has ended"));
  });
  return {
    send: (message) => worker.postMessage(message),
    keepAlive: (wanted) => (wanted ? worker.ref() : worker.unref()),
    end: () => void worker.terminate(),
  };
}

/** The child ends by itself when its channel closes, however this side went away. */
function startProcess<Reply>({ onReply, onEnd }: RunnerListener<Reply>): Runner {
  const child = fork(packageFile(SCRIPT), {
    execArgv: [],
    serialization: "advanced",
    stdio: ["ignore", "ignore", "ignore", "ipc"],
  });
  child.on("message", (reply) => onReply(reply as Reply)).on("error", onEnd);
  child.on("exit", (status, signal) =>
    onEnd(new Error(`the model's process has ended with ${signal ?? `status ${status}`}`)),
  );
  return {
    send: (message) => child.send(message),
    keepAlive(wanted) {
      for (const handle of [child, child.channel]) handle?.[wanted ? "ref" : "unref"]();
    },
    end: () => child.kill(),
  };
}
