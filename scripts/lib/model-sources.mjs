// Obtains the files of all-MiniLM-L6-v2. Nothing is used or cached unless its SHA-256 is known.

import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { run, withScratch } from "./run.mjs";
import { replaceFile } from "./step.mjs";

/**
 * @typedef {object} ModelFile
 * @property {string} name
 * @property {string[]} digests Every SHA-256 that the file may have.
 * @property {string} requirement The wheel that carries it.
 * @property {string} wheelPath Its path in that wheel.
 * @property {string} hubPath Its path on the hub.
 *
 * @typedef {object} Places
 * @property {string | undefined} folder The user's own copy.
 * @property {string} cache
 * @property {string[][]} pip Commands that may be pip, each as its words.
 * @property {string} hub The hub's base URL.
 */

const HUB_TIMEOUT_MS = 15 * 60_000;

/**
 * Where downloads are kept between builds, outside the checkout.
 * @param {NodeJS.ProcessEnv} [env]
 */
export function cacheFolder(env = process.env) {
  const base = env.XDG_CACHE_HOME || env.LOCALAPPDATA || join(homedir(), ".cache");
  return env.LOCI_CACHE_DIR || join(base, "locidb");
}

/**
 * Takes a file from the first source that has it: the user's folder, the cache, pip, the hub.
 * @param {ModelFile} file
 * @param {Places} places
 * @returns {Promise<Uint8Array>}
 */
export async function obtain(file, places) {
  /** @type {[string, () => Uint8Array | Promise<Uint8Array>][]} */
  const sources = [
    ["the cache", () => fromFolder(file, places.cache)],
    ["pip", () => fromPip(file, places.pip)],
    ["the hub", () => fromHub(file, places.hub)],
  ];
  const { folder } = places;
  if (folder) sources.unshift(["LOCI_MODEL_DIR", () => fromFolder(file, folder)]);

  const failures = [];
  for (const [source, read] of sources) {
    try {
      const bytes = await read();
      const digest = createHash("sha256").update(bytes).digest("hex");
      if (!file.digests.includes(digest)) throw new Error(`its SHA-256 is unknown: ${digest}`);
      if (source !== "the cache") keep(join(places.cache, file.name), bytes);
      return bytes;
    } catch (error) {
      failures.push(`  ${source}: ${error instanceof Error ? error.message : error}`);
    }
  }
  throw new Error(
    `Cannot obtain the model's ${file.name}.\n${failures.join("\n")}\n` +
      "Install pip, or put model.onnx and tokenizer.json in a folder and set LOCI_MODEL_DIR to it.",
  );
}

/**
 * @param {string} path
 * @param {Uint8Array} bytes
 */
function keep(path, bytes) {
  try {
    replaceFile(path, bytes);
  } catch (error) {
    console.error(`Not cached, so the next build will fetch it again: ${error}`);
  }
}

/**
 * @param {ModelFile} file
 * @param {string} folder
 */
function fromFolder(file, folder) {
  const path = join(folder, file.name);
  if (!existsSync(path)) throw new Error(`there is no ${path}`);
  return readFileSync(path);
}

/**
 * @param {ModelFile} file
 * @param {string[][]} commands
 */
async function fromPip(file, commands) {
  const [program, ...words] = commands.find(isInstalled) ?? [];
  if (!program) throw new Error("it is not installed");
  const { unzipSync } = await import("fflate");
  return withScratch((folder) => {
    // Only a wheel will do: pip would run the code of a source package.
    const options = ["--quiet", "--no-deps", "--only-binary=:all:", "--dest", folder];
    run(program, [...words, "download", ...options, file.requirement], { stdio: "pipe" });
    const wheel = readFileSync(join(folder, String(readdirSync(folder)[0])));
    const bytes = unzipSync(wheel, { filter: ({ name }) => name === file.wheelPath })[
      file.wheelPath
    ];
    if (!bytes) throw new Error(`${file.requirement} has no ${file.wheelPath}`);
    return bytes;
  });
}

/** @param {string[]} command */
function isInstalled([program = "", ...words]) {
  try {
    run(program, [...words, "--version"], { stdio: "ignore" });
    return true;
  } catch {
    return false;
  }
}

/**
 * @param {ModelFile} file
 * @param {string} hub
 */
async function fromHub(file, hub) {
  const url = `${hub.replace(/\/+$/, "")}/${file.hubPath}`;
  const response = await fetch(url, { signal: AbortSignal.timeout(HUB_TIMEOUT_MS) });
  if (!response.ok) throw new Error(`it answered ${response.status} for ${file.hubPath}`);
  return new Uint8Array(await response.arrayBuffer());
}
