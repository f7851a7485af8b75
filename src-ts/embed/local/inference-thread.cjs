// Runs an ONNX model on a thread of its own, because onnxruntime-node loads and infers
// synchronously. It is plain JavaScript, which the build copies to `dist` for a worker to run.

const { parentPort, workerData } = require("node:worker_threads");

/** @type {import("./session.js").ThreadSetup} */
const { runtimePath, modelPath, pooling, threads, gate, states } = workerData;
const port = /** @type {import("node:worker_threads").MessagePort} */ (parentPort);

/** @type {typeof import("onnxruntime-node")} */
let runtime;
/** @type {import("onnxruntime-node").InferenceSession} */
let session;

async function load() {
  runtime = require(runtimePath);
  session = await runtime.InferenceSession.create(modelPath, {
    intraOpNumThreads: threads,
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
  const length = Math.hypot(...sum);
  return new Float32Array(sum.map((value) => value / length));
}

/**
 * Does one piece of work inside the gate that `Session` closes when the process exits.
 * @param {() => Promise<Float32Array[]>} work
 */
async function answer(work) {
  if (Atomics.compareExchange(gate, 0, states.idle, states.busy) !== states.idle) return;
  /** @type {import("./session.js").ThreadReply} */
  let reply;
  try {
    reply = { vectors: await work() };
  } catch (error) {
    reply = { error: error instanceof Error ? error.message : String(error) };
  }
  Atomics.compareExchange(gate, 0, states.busy, states.idle);
  Atomics.compareExchange(gate, 0, states.closing, states.closed);
  Atomics.notify(gate, 0);
  port.postMessage(reply);
}

// One reply for the load, then one for each batch, in order.
let queue = answer(load);
port.on("message", (/** @type {Int32Array[]} */ rows) => {
  queue = queue.then(() => answer(() => infer(rows)));
});
