// A build step that runs only when its inputs have changed, and in one process at a time.

import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { dirname, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ROOT } from "./run.mjs";

/**
 * @typedef {object} Step
 * @property {string} name
 * @property {string[]} inputs Files and folders. Their contents count, and not their dates.
 * @property {string[]} outputs The step also runs when one of these is missing.
 * @property {string} [salt] Whatever else the result depends on.
 * @property {() => unknown} build
 */

/**
 * Brings a step's outputs up to date.
 * @param {Step} step
 * @param {string} [root] The folder that the step's paths are relative to.
 */
export async function runStep(step, root = ROOT) {
  const stamp = join(root, ".build", step.name);
  const isCurrent = () =>
    step.outputs.every((path) => fs.existsSync(resolve(root, path))) &&
    readIfPresent(stamp) === fingerprint(step, root);
  if (isCurrent()) return;

  fs.mkdirSync(dirname(stamp), { recursive: true });
  await withLock(`${stamp}.lock`, async () => {
    if (isCurrent()) return;
    // Taken first, so that an edit made during the build is built next time.
    const before = fingerprint(step, root);
    fs.rmSync(stamp, { force: true });
    await step.build();
    fs.writeFileSync(stamp, before);
  });
}

/**
 * Replaces a file by renaming, so that a process that has the old one open or mapped keeps it.
 * @param {string} path
 * @param {string | Uint8Array} data
 * @param {number} [mode]
 */
export function replaceFile(path, data, mode) {
  fs.mkdirSync(dirname(path), { recursive: true });
  const partial = `${path}.${process.pid}.partial`;
  fs.writeFileSync(partial, data, { mode });
  fs.renameSync(partial, path);
}

/**
 * The file itself, or every file under a folder, in a fixed order. None if it is missing.
 * @param {string} path
 * @returns {string[]}
 */
export function filesUnder(path) {
  const stats = fs.statSync(path, { throwIfNoEntry: false });
  if (!stats) return [];
  if (!stats.isDirectory()) return [path];
  return fs
    .readdirSync(path)
    .sort()
    .flatMap((name) => filesUnder(join(path, name)));
}

/**
 * @param {Step} step
 * @param {string} root
 */
function fingerprint({ inputs, salt = "" }, root) {
  const hash = createHash("sha256").update(salt);
  for (const file of inputs.flatMap((path) => filesUnder(resolve(root, path)))) {
    hash.update(`\0${file.slice(root.length)}\0`).update(fs.readFileSync(file));
  }
  return hash.digest("hex");
}

/** @param {string} path */
function readIfPresent(path) {
  try {
    return fs.readFileSync(path, "utf8");
  } catch {
    return null;
  }
}

/**
 * The lock is a file that holds its owner's process id, so that a killed build blocks nobody.
 * @param {string} lock
 * @param {() => Promise<void>} work
 */
async function withLock(lock, work) {
  for (let waits = 0; ; waits++) {
    if (waits === 20) console.error(`Waiting for the build that holds ${lock}`);
    try {
      fs.writeFileSync(lock, String(process.pid), { flag: "wx" });
      break;
    } catch (error) {
      if (/** @type {NodeJS.ErrnoException} */ (error).code !== "EEXIST") throw error;
      if (isAbandoned(lock)) fs.rmSync(lock, { force: true });
      else await sleep(100);
    }
  }
  try {
    await work();
  } finally {
    fs.rmSync(lock, { force: true });
  }
}

/** @param {string} lock */
function isAbandoned(lock) {
  const owner = Number(readIfPresent(lock));
  if (!owner) {
    // Its owner is about to write its id, unless that was long ago.
    const stats = fs.statSync(lock, { throwIfNoEntry: false });
    return stats !== undefined && Date.now() - stats.mtimeMs > 10_000;
  }
  try {
    process.kill(owner, 0);
    return false;
  } catch (error) {
    return /** @type {NodeJS.ErrnoException} */ (error).code === "ESRCH";
  }
}
