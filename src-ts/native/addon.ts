// Finds and loads the Rust addon, on first use, so that importing the package costs nothing.

import { createRequire } from "node:module";
import { resolve } from "node:path";
import { LociError } from "../errors.js";
import { VERSION } from "../version.js";
import type { GraphAddon } from "./graph.js";
import type { NativeHandle } from "./handle.js";

/** What `bindings/node` exports. Written by hand, and private to the package. */
export interface Addon extends GraphAddon {
  version(): string;
  Handle: new () => NativeHandle;
  analyze(texts: readonly string[]): { terms: string; length: number }[];
}

const require = createRequire(import.meta.url);

// Paths are literal because a computed one makes bundlers take the whole folder. `#native` is
// mapped in package.json, so it holds from any depth of the source or of the build.
const BINARIES: Record<string, () => Addon> = {
  "darwin-arm64": () => require("#native/loci.darwin-arm64.node"),
  "darwin-x64": () => require("#native/loci.darwin-x64.node"),
  "linux-arm64": () => require("#native/loci.linux-arm64.node"),
  "linux-x64": () => require("#native/loci.linux-x64.node"),
  "win32-arm64": () => require("#native/loci.win32-arm64.node"),
  "win32-x64": () => require("#native/loci.win32-x64.node"),
};

let loaded: Addon | undefined;

/**
 * The addon: the file that `LOCI_ADDON_PATH` names, or else this platform's in the package.
 * `UNSUPPORTED` if it cannot be loaded or is of another version.
 */
export function loadAddon(): Addon {
  loaded ??= requireAddon(`${process.platform}-${process.arch}`, process.env.LOCI_ADDON_PATH);
  return loaded;
}

function requireAddon(platform: string, override: string | undefined): Addon {
  try {
    const addon: Addon | undefined = override ? require(resolve(override)) : BINARIES[platform]?.();
    if (!addon) throw new Error("this platform is not supported");
    const version = addon.version();
    if (version !== VERSION) throw new Error(`it is version ${version}, not ${VERSION}`);
    return addon;
  } catch (cause) {
    const reason = (cause instanceof Error ? cause.message : String(cause)).split("\n")[0];
    throw new LociError(
      "UNSUPPORTED",
      `Cannot load the LociDB addon for ${platform} (${override || `native/loci.${platform}.node`}): ` +
        `${reason}. Install a locidb archive made for this platform, run "npm run build" in a ` +
        "checkout, or set LOCI_ADDON_PATH to the addon's file.",
      { cause },
    );
  }
}
