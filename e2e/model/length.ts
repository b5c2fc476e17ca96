const long = import.meta.env.MODE === "long";

/** How long a property test runs: `usual` runs with one seed, or with `npm run fuzz`, `many` with a new one. */
export const lengthOf = (usual, many) => ({
  seed: Number(process.env.SEED ?? (long ? Date.now() % 2 ** 31 : 20_261_220)),
  numRuns: Number(process.env.RUNS ?? (long ? many : usual)),
  timeout: long ? 0 : 300_000,
});
