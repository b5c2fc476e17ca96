// Each world has its own object for one thing of the DOM. This finds the page's from the content script's.
import { isTarget } from "../../../page-sdk/local/events.js";
import { PageValue } from "../local/page-value.js";
import { isCrossOrigin, isGeckoWrapper } from "../local/platform.js";
import type { View } from "./view.js";

/** What the window has one of, and that is no event target. */
export const SINGLETONS = [
  "navigator",
  "location",
  "history",
  "localStorage",
  "sessionStorage",
  "crypto",
] as const;

function isOnWindow(name: string, value: object): boolean {
  try {
    return window[name as never] === value;
  } catch {
    // A sandboxed document has no storage.
    return false;
  }
}

/** The keys that lead from the window to `value`. */
function pathTo(view: View, value: object): string[] | undefined {
  const singleton = SINGLETONS.find((name) => isOnWindow(name, value));
  if (singleton) return [singleton];
  const kind = view.prototypes.kindOf(value);
  if (kind) return [kind, "prototype"];
  // A DOM class or its prototype, which has the class's name as its tag.
  const isClass = typeof value === "function";
  const prototype: unknown = isClass ? value.prototype : value;
  const name: unknown = Object.getOwnPropertyDescriptor(prototype ?? {}, Symbol.toStringTag)?.value;
  if (typeof name !== "string" || (window[name as never] as { prototype?: unknown })?.prototype !== prototype)
    return undefined;
  return isClass ? [name] : [name, "prototype"];
}

export function findTwin(view: View, value: object): PageValue | undefined {
  if (isCrossOrigin(value)) return undefined;
  if (isTarget(value)) return view.agent.ofTarget(value);
  let twin: unknown;
  if (isGeckoWrapper(value))
    twin = view.agent.ask("echo", (draft) => [draft.value(value, view.exportsTo(view.agent))]);
  else
    twin = pathTo(view, value)?.reduce<unknown>(
      (holder, key) => view.agent.run("get", holder, key),
      view.pageWindow,
    );
  return twin instanceof PageValue ? twin : undefined;
}
