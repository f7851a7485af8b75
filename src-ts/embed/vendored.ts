// The model and the runtime, which the build puts in the package's `vendor` folder.

import { existsSync } from "node:fs";
import { packageFile, platformFile } from "../native/package-files.js";

/** The path of a file that is the same on every platform. Throws if it is missing. */
export function vendoredFile(name: string): string {
  return present(packageFile(`vendor/${name}`));
}

/** The entry point of this platform's onnxruntime-node. Throws if it is missing. */
export function vendoredRuntime(): string {
  return present(platformFile("vendor/onnxruntime/dist/index.js"));
}

function present(path: string): string {
  if (existsSync(path)) return path;
  throw new Error(
    `${path} is missing. Install locidb again, or run "npm run build" in a checkout. ` +
      "To do without the local model, open the database with another embedder or with null.",
  );
}
