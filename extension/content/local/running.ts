import type { Viewer } from "./passage.js";

/** A call of an exported function, with what the page gave it. */
export interface ExportCall {
  readonly view: Viewer;
  readonly self: unknown;
  readonly args: readonly unknown[];
}

let innermost: ExportCall | undefined;

export const runningExport = (): ExportCall | undefined => innermost;

export function runExport<Result>(call: ExportCall, task: () => Result): Result {
  const outer = innermost;
  innermost = call;
  try {
    return task();
  } finally {
    innermost = outer;
  }
}
