// Runs an ONNX model on a thread or in a process of its own, because onnxruntime-node loads and
// infers synchronously. It is plain JavaScript, which the build copies to `dist` for `runner.ts`.

const { parentPort, workerData } = require("node:worker_threads");

/** @typedef {import("./session.js").ModelSetup} ModelSetup */
/** @typedef {ModelSetup | Int32Array[]} Request */
/** @typedef {import("./session.js").Reply} Reply */

/** @type {typeof import("onnxruntime-node")} */
let runtime;
/** @type {import("onnxruntime-node").InferenceSession} */
let session;
/** @type {ModelSetup["pooling"]} */
let pooling;

/** @param {ModelSetup} setup */
async function load(setup) {
  pooling = setup.pooling;
  runtime = require(setup.runtimePath);
  // Or its start would warn on standard error of every GPU that it failed to find.
  runtime.env.logLevel = "error";
  session = await runtime.InferenceSession.create(setup.modelPath, {
    intraOpNumThreads: setup.threads,
    // Failures reach the caller as errors; the runtime need not print them too.
    logSeverityLevel: 4,
    // Spinning threads would take the cores that the host program and the store need.
    extra: { session: { intra_op: { allow_spinning: "0" } } },
  });
  return [];
}

/** @param {Int32Array[]} rows */
async function infer(rows) {
  const width = Math.max(...rows.map((row) => row.length));
  const size = rows.length * width;
  const ids = new BigInt64Array(size);
  const mask = new BigInt64Array(size);
  for (const [index, row] of rows.entries()) {
    ids.set(Array.from(row, BigInt), index * width);
    mask.fill(1n, index * width, index * width + row.length);
  }
  /** @type {Record<string, () => BigInt64Array>} */
  const inputs = {
    input_ids: () => ids,
    attention_mask: () => mask,
    token_type_ids: () => new BigInt64Array(size),
  };
  const feeds = session.inputNames.map((name) => {
    const data = inputs[name]?.();
    if (!data) throw new Error(`the model wants an input "${name}", so it is not a text encoder`);
    return [name, new runtime.Tensor("int64", data, [rows.length, width])];
  });
  const name =
    ["sentence_embedding", "last_hidden_state"].find((known) =>
      session.outputNames.includes(known),
    ) ?? String(session.outputNames[0]);
  const output = (await session.run(Object.fromEntries(feeds), [name]))[name];
  if (output?.type !== "float32" || output.dims.length < 2 || output.dims.length > 3) {
    throw new Error(`the model's output "${name}" is not a batch of float32 vectors`);
  }
  const data = /** @type {Float32Array} */ (output.data);
  const dimensions = Number(output.dims.at(-1));
  const isPooled = output.dims.length === 2;
  return rows.map((row, index) => {
    const start = index * (isPooled ? 1 : width) * dimensions;
    const tokens = isPooled || pooling === "cls" ? 1 : row.length;
    return unitSum(data.subarray(start, start + tokens * dimensions), dimensions);
  });
}

/**
 * The sum of consecutive vectors at unit length, which is also their mean at unit length.
 * @param {Float32Array} vectors
 * @param {number} dimensions
 */
function unitSum(vectors, dimensions) {
  const sum = new Float64Array(dimensions);
  for (let start = 0; start < vectors.length; start += dimensions) {
    for (let i = 0; i < dimensions; i++) sum[i] = Number(sum[i]) + Number(vectors[start + i]);
  }
  let squares = 0;
  for (let i = 0; i < dimensions; i++) squares += Number(sum[i]) ** 2;
  const length = Math.sqrt(squares);
  const unit = new Float32Array(dimensions);
  for (let i = 0; i < dimensions; i++) unit[i] = Number(sum[i]) / length;
  return unit;
}

/**
 * @param {Request} request
 * @returns {Promise<Reply>}
 */
async function answer(request) {
  try {
    return { vectors: await (Array.isArray(request) ? infer(request) : load(request)) };
  } catch (error) {
    return { error: error instanceof Error ? error.message : String(error) };
  }
}

/**
 * Handles the requests one at a time, so that the replies keep their order.
 * @param {(request: Request) => Promise<void>} handle
 * @returns {(message: unknown) => void}
 */
function inOrder(handle) {
  let queue = Promise.resolve();
  return (message) => {
    queue = queue.then(() => handle(/** @type {Request} */ (message)));
  };
}

if (parentPort) {
  const port = parentPort;
  /** @type {import("./runner.js").Gate} */
  const { cell, states } = workerData;
  const listener = inOrder(async (request) => {
    if (Atomics.compareExchange(cell, 0, states.idle, states.busy) !== states.idle) return;
    const reply = await answer(request);
    Atomics.compareExchange(cell, 0, states.busy, states.idle);
    Atomics.compareExchange(cell, 0, states.closing, states.closed);
    Atomics.notify(cell, 0);
    port.postMessage(reply);
  });
  port.on("message", listener);
} else {
  // Ctrl-C reaches every process of a terminal's group, and the parent may want to finish first.
  process.on("SIGINT", () => {}).on("disconnect", () => process.exit());
  const listener = inOrder(async (request) => void process.send?.(await answer(request)));
  process.on("message", listener);
}
