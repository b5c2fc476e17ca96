import { onString } from "./builtins.js";

/** The engine's stack can end before a raised `depth` does. Only its message tells, in either browser. */
export function isStackFull(error: unknown): boolean {
  const message = (error as Error | undefined)?.message;
  // No RegExp, which the engine would have no room to compile.
  const says = (text: string): boolean => onString(message, "includes", text);
  return typeof message === "string" && (says("Maximum call stack") || says("too much recursion"));
}
