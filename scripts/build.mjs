// `npm run build [-- TARGET…]`

import { main } from "./lib/run.mjs";
import { build } from "./steps/index.mjs";

const targets = process.argv.slice(2);
await main(() => build(...(targets.length > 0 ? targets : ["all"])));
