import { onArray } from "../wire/builtins.js";
import { type Handle, isRequest, type Request } from "./request.js";

/** A long chain is named by its last calls. */
const MOST_CALLS = 8;

const dotted = (path: readonly string[]): string =>
  path.length > 0 ? `.${onArray<string>(path, "join", ".")}` : "";

function nameOf(base: Handle | Request | undefined, calls: number): string {
  if (!base) return "remote";
  if (!isRequest(base)) return base.rootPath ? `remote${dotted(base.rootPath)}` : "handle";
  return calls < MOST_CALLS ? `${nameOf(base.base, calls + 1)}${dotted(base.path)}()` : "...";
}

/** The text of a path or a result that was used without `await`. */
export const describeUnawaited = (base: Handle | Request | undefined, path: readonly string[]): string =>
  `[${nameOf(base, 0)}${dotted(path)} is a promise: await it]`;
