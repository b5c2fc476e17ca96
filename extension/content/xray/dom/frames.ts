// Each frame runs its own copy of this code, and knows only its own wrappers. So a wrapper answers one key, by which
// the script of another frame of the same origin gets at the page's object.
import { isTarget } from "../../../../page-sdk/local/events.js";
import { BridgeError } from "../../../../page-sdk/wire/errors.js";
import { type PageLink, PageValue } from "../../local/page-value.js";
import { gecko } from "../../local/platform.js";
import type { Wrapped } from "../contract.js";
import { pageEventOf } from "./events.js";
import { runOriginal } from "./originals.js";

export const HANDOFF = Symbol.for("cowbridge.handoff");

/** What a wrapper gives for `HANDOFF`. A script's own Proxy may answer every key, or pass it on to a wrapper. */
interface Handoff {
  readonly mark: symbol;
  readonly proxy: object;
  /** The event target itself, or an event that holds the page's object. */
  load(): object;
}

export const handoffOf = ({ page, proxy }: Wrapped): Handoff => ({
  mark: HANDOFF,
  proxy,
  load: () => (typeof page.address === "number" ? page.link.show(page) : page.address),
});

/** For a value that is no wrapper of this frame's. */
export function isOfOtherFrame(value: object): boolean {
  const handoff = gecko ? undefined : (value[HANDOFF as never] as Handoff | undefined);
  return handoff?.mark === HANDOFF && handoff.proxy === value;
}

export function fromOtherFrame(agent: PageLink, wrapper: object): PageValue | undefined {
  const loaded = (wrapper[HANDOFF as never] as Handoff).load();
  if (isTarget(loaded)) return agent.ofTarget(loaded);
  const event = pageEventOf(agent, loaded as Event);
  const page = event && runOriginal(event, { className: "CustomEvent", key: "detail", part: "get" });
  return page instanceof PageValue ? page : undefined;
}

/** In Firefox another frame's `Object` is that page's. Here it is this world's, and the page would see nothing. */
export function refuseOfOtherRealm(value: object): void {
  let root = value;
  while (Reflect.getPrototypeOf(root)) root = Reflect.getPrototypeOf(root)!;
  if (root === Object.prototype || !Object.hasOwn(root, "isPrototypeOf")) return;
  throw new BridgeError(
    "NOT_CLONEABLE",
    "The page cannot be given what a class of a frame's contentWindow made. Write createObjectIn(frame.contentWindow), or cloneInto",
  );
}
