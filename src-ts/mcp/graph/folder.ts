// A model chooses the paths that the file tools read, so they are kept to the database's folder.

import { realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { describe, invalid } from "../../options.js";

/**
 * The real path of a file under the folder of `database`, which relative paths start from. Every
 * refusal reads the same, so that none tells what exists elsewhere.
 */
export function fileBeside(database: string | null, path: string): string {
  if (database === null) throw invalid("This database has no folder, so no file can be read.");
  const folder = dirname(database);
  try {
    const real = realpathSync(resolve(folder, path));
    const route = relative(folder, real);
    const isInside = route.split(sep)[0] !== ".." && !isAbsolute(route);
    if (isInside && statSync(real).isFile()) return real;
  } catch {
    // It is missing, or cannot be reached.
  }
  throw invalid(`${describe(path)} is not a file under ${folder}, the only folder that is read.`);
}
