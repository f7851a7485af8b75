/** A vector that is the same for the same seed, and unlike any other seed's. */
export function vectorOf(seed, dimensions = 16) {
  return Float32Array.from({ length: dimensions }, (_, at) => {
    const noise = Math.sin((seed + 1) * 12.9898 + at * 78.233) * 43758.5453;
    return noise - Math.floor(noise) - 0.5;
  });
}
