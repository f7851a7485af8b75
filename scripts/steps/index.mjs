import { install } from "../lib/install.mjs";
import { runStep } from "../lib/step.mjs";
import { api } from "./api.mjs";
import { code } from "./code.mjs";
import { model } from "./model.mjs";
import { native } from "./native.mjs";
import { notices } from "./notices.mjs";
import { runtime } from "./runtime.mjs";
import { types } from "./types.mjs";
import { viewer } from "./viewer.mjs";

const PROGRAM = [runtime, model, native, code, viewer];
const PACKAGE = [...PROGRAM, types, notices];

/**
 * What can be asked for: each step by its name, and three groups of them.
 * @type {Record<string, import("../lib/step.mjs").Step[]>}
 */
const TARGETS = {
  ...Object.fromEntries([api, ...PACKAGE].map((step) => [step.name, [step]])),
  program: PROGRAM,
  package: PACKAGE,
  all: [api, ...PACKAGE],
};

/**
 * Installs what the build needs, and brings the targets up to date.
 * @param {string[]} targets
 */
export async function build(...targets) {
  const steps = targets.flatMap((target) => {
    const known = Object.keys(TARGETS);
    if (!known.includes(target)) throw new Error(`No target "${target}". Try: ${known.join(", ")}`);
    return TARGETS[target] ?? [];
  });
  install();
  for (const step of steps) await runStep(step);
}
