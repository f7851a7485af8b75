/** Times, in milliseconds. */
export interface Latency {
  median: number;
  p99: number;
}

/** Runs `work` once, and gives its result and how many milliseconds it took. */
export async function timed<Result>(
  work: () => Result | Promise<Result>,
): Promise<{ result: Result; ms: number }> {
  const start = performance.now();
  const result = await work();
  return { result, ms: performance.now() - start };
}

/** Runs `work` on each input in turn, and times each run. */
export async function timeEach<Input, Result>(
  inputs: readonly Input[],
  work: (input: Input) => Result | Promise<Result>,
): Promise<Latency & { results: Result[] }> {
  const runs = [];
  for (const input of inputs) runs.push(await timed(() => work(input)));
  const times = runs.map(({ ms }) => ms);
  return {
    median: percentile(times, 50),
    p99: percentile(times, 99),
    results: runs.map(({ result }) => result),
  };
}

/** By nearest rank. */
export function percentile(values: readonly number[], percent: number): number {
  const rank = Math.max(1, Math.ceil((percent * values.length) / 100));
  return values.toSorted((a, b) => a - b)[rank - 1] ?? Number.NaN;
}
