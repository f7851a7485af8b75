// Fails when a committed record of the public API is not what the source gives.

import { main } from "./lib/run.mjs";
import { staleRecords } from "./steps/api.mjs";

await main(async () => {
  const stale = (await staleRecords()).map(([name]) => name);
  if (stale.length > 0) {
    throw new Error(`Out of date: ${stale.join(", ")}. Run "npm run build" and commit the result.`);
  }
});
