// Finds and loads the Rust addon, on first use, so that importing the package costs nothing.

import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { LociError } from "../errors.js";
import { VERSION } from "../version.js";
import type { GraphAddon } from "./graph.js";
import type { NativeHandle } from "./handle.js";
import { platformFile, platformName } from "./package-files.js";
import PLATFORMS from "./platforms.json" with { type: "json" };

/** What `bindings/node` exports. Written by hand, and private to the package. */
export interface Addon extends GraphAddon {
  version(): string;
  Handle: new () => NativeHandle;
  analyze(texts: readonly string[]): { terms: string; length: number }[];
}

let loaded: Addon | undefined;

/**
 * The addon: the file that `LOCI_ADDON_PATH` names, or else this platform's in the package.
 * `UNSUPPORTED` if it cannot be loaded or is of another version.
 */
export function loadAddon(): Addon {
  loaded ??= requireAddon(platformName(), process.env.LOCI_ADDON_PATH);
  return loaded;
}

function requireAddon(platform: string, override: string | undefined): Addon {
  try {
    const path = override ? resolve(override) : platformFile(`native/loci.${platform}.node`);
    if (!existsSync(path)) throw new Error(`${path} is missing`);
    const addon: Addon = createRequire(path)(path);
    const version = addon.version();
    if (version !== VERSION) throw new Error(`${path} is version ${version}, not ${VERSION}`);
    return addon;
  } catch (cause) {
    const reason = (cause instanceof Error ? cause.message : String(cause)).split("\n")[0];
    const advice = override ? "Correct LOCI_ADDON_PATH, or unset it." : adviceFor(platform);
    const message = `Cannot load the LociDB addon for ${platform}: ${reason}. ${advice}`;
    throw new LociError("UNSUPPORTED", message, { cause });
  }
}

function adviceFor(platform: string): string {
  if (!PLATFORMS.includes(platform)) {
    return `LociDB does not support ${platform}. It is built for ${PLATFORMS.join(", ")}.`;
  }
  const libc = platform.startsWith("linux") ? " It needs glibc, which Alpine lacks." : "";
  return (
    `Install the archive made for ${platform} or the optional package locidb-${platform}, ` +
    `or in a checkout run "npm run build".${libc}`
  );
}
