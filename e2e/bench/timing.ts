// Times calls, wherever they are made. Each gives milliseconds, and throws on a wrong result.

export interface Adder {
  add(a: number, b: number): PromiseLike<number>;
}

export function check(isRight: boolean): void {
  if (!isRight) throw new Error("A wrong result");
}

/** The mean time of `times` runs, one after another. Results are checked once the clock has stopped. */
export async function timed<Result>(
  times: number,
  run: (index: number) => PromiseLike<Result>,
  isRight: (result: Result, index: number) => boolean,
): Promise<number> {
  const results: Result[] = [];
  const start = performance.now();
  for (let index = 0; index < times; index++) results.push(await run(index));
  const elapsed = performance.now() - start;
  check(results.every(isRight));
  return elapsed / times;
}

export const atOnce = (contender: Adder, length: number, times = 1): Promise<number> =>
  timed(
    times,
    () => Promise.all(Array.from({ length }, (_, index) => contender.add(index, 2))),
    (sums) => sums.length === length && sums.every((sum, index) => sum === index + 2),
  );

export const oneByOne = (contender: Adder): Promise<number> =>
  timed(
    100,
    (index) => contender.add(index, 2),
    (sum, index) => sum === index + 2,
  );
