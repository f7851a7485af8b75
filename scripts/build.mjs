import { main } from "./lib/run.mjs";
import { runStep } from "./lib/step.mjs";
import { native } from "./steps/native.mjs";

await main(() => runStep(native));
