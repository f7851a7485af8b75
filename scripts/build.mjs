import { main } from "./lib/run.mjs";
import { runStep } from "./lib/step.mjs";
import { model } from "./steps/model.mjs";
import { native } from "./steps/native.mjs";
import { runtime } from "./steps/runtime.mjs";

await main(async () => {
  const names = process.argv.slice(2);
  for (const step of [runtime, model, native]) if (names.includes(step.name)) await runStep(step);
});
