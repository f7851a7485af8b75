import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

/** The path of a file that the build puts in the package's `vendor` folder. Throws if missing. */
export function vendoredFile(name: string): string {
  const root = dirname(createRequire(import.meta.url).resolve("#package"));
  const path = join(root, "vendor", name);
  if (!existsSync(path)) {
    throw new Error(
      `${path} is missing. Install locidb again, or run "npm run build" in a checkout. ` +
        "To do without the local model, open the database with another embedder or with null.",
    );
  }
  return path;
}
