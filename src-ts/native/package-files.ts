// Finds the files that ship beside the JavaScript: the addon, the runtime and the model.
//
// They are looked up through the package's name, which resolves from inside the package and also
// from an application's bundle. A bundler cannot follow these paths, so it takes in no binary.

import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

/** This machine, as the addon and its package are named after it: `linux-x64`. */
export function platformName(): string {
  return `${process.platform}-${process.arch}`;
}

/** The path of a file of the `locidb` package, which may be missing. Throws if the package is. */
export function packageFile(name: string): string {
  // In a CommonJS bundle, `import.meta` is empty.
  const root = findPackage("locidb", import.meta.url ?? __filename);
  if (root) return join(root, name);
  throw new Error("the locidb package must be installed where the bundle that holds its code runs");
}

/**
 * The path of a file that is built for this platform, which may be missing. A checkout and a whole
 * archive hold it themselves, and a split release has it in an optional package.
 */
export function platformFile(name: string): string {
  const own = packageFile(name);
  const root = existsSync(own) ? undefined : findPackage(`locidb-${platformName()}`, own);
  return root ? join(root, name) : own;
}

function findPackage(name: string, from: string): string | undefined {
  try {
    return dirname(createRequire(from).resolve(`${name}/package.json`));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "MODULE_NOT_FOUND") return undefined;
    throw error;
  }
}
