import fc from "fast-check";

// The same cases on every run, so that a failure is the change's own. `LOCI_TEST_SEED` tries others.
fc.configureGlobal({ seed: Number(process.env.LOCI_TEST_SEED ?? 1) });

export { fc };
