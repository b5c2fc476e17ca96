const queues = new Map<string, Promise<unknown>>();

/** Runs a task that may take several steps, once those with the same key are done. With none, it starts at once. */
export function inTurn<Result>(key: string, task: () => Promise<Result>): Promise<Result> {
  const result = queues.get(key)?.then(task) ?? task();
  const leave = (): unknown => queues.get(key) === tail && queues.delete(key);
  const tail: Promise<unknown> = result.then(leave, leave);
  queues.set(key, tail);
  return result;
}
