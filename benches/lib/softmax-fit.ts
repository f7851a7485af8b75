// Fits the weights of a linear ranking, so that the softmax of the scores falls on the evidence.

/** One question's candidates. */
export interface Example {
  /** For each candidate, a value for each weight. */
  values: number[][];
  /** For each candidate, the part of its score that is not being fitted. */
  fixed: number[];
  /** For each candidate, its share of the question's evidence. */
  target: number[];
}

/** The pull of each weight towards 0, which settles signals that say the same thing. */
const RIDGE = 1;
const MAX_SWEEPS = 200;
const TOLERANCE = 1e-3;

/** Minimises the cross-entropy by Newton's method, keeping every weight at 0 or above. */
export function fitSoftmax(examples: Example[], size: number): number[] {
  let weights: number[] = new Array(size).fill(0);
  let here = measure(examples, weights);
  for (;;) {
    const goal = minimumOfQuadratic(weights, here);
    let [next, there] = [goal, measure(examples, goal)];
    // Far from the minimum, a whole step overshoots.
    for (let step = 0.5; there.loss > here.loss && step > TOLERANCE; step /= 2) {
      next = weights.map((weight, i) => weight + step * (Number(goal[i]) - weight));
      there = measure(examples, next);
    }
    if (!(here.loss - there.loss > TOLERANCE)) return next;
    [weights, here] = [next, there];
  }
}

interface Slope {
  loss: number;
  gradient: number[];
  hessian: number[][];
}

function measure(examples: Example[], weights: number[]): Slope {
  let loss = (RIDGE / 2) * dot(weights, weights);
  const gradient = weights.map((weight) => RIDGE * weight);
  const hessian = weights.map((_, i) => weights.map((_, j) => (i === j ? RIDGE : 0)));
  for (const { values, fixed, target } of examples) {
    const scores = values.map((row, at) => dot(row, weights) + Number(fixed[at]));
    const highest = Math.max(...scores);
    const logSum = highest + Math.log(sum(scores.map((score) => Math.exp(score - highest))));
    const chances = scores.map((score) => Math.exp(score - logSum));
    const mass = sum(target);
    loss += mass * logSum - dot(scores, target);
    const mean = weights.map(() => 0);
    for (const [at, row] of values.entries()) addScaled(mean, row, Number(chances[at]));
    for (const [at, row] of values.entries()) {
      const centred = row.map((value, i) => value - Number(mean[i]));
      addScaled(gradient, centred, -Number(target[at]));
      for (const [i, line] of hessian.entries()) {
        addScaled(line, centred, mass * Number(chances[at]) * Number(centred[i]));
      }
    }
  }
  return { loss, gradient, hessian };
}

/** By coordinate descent, which makes the bound at 0 easy to keep. */
function minimumOfQuadratic(start: number[], { gradient, hessian }: Slope): number[] {
  const point = [...start];
  const slope = [...gradient];
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    for (const [i, line] of hessian.entries()) {
      const move = Math.max(-Number(slope[i]) / Number(line[i]), -Number(point[i]));
      point[i] = Number(point[i]) + move;
      addScaled(slope, line, move);
    }
  }
  return point;
}

function addScaled(into: number[], values: number[], scale: number): void {
  for (let i = 0; i < into.length; i++) into[i] = Number(into[i]) + scale * Number(values[i]);
}

function dot(a: number[], b: number[]): number {
  return a.reduce((total, value, i) => total + value * Number(b[i]), 0);
}

function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
