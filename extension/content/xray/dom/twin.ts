// Each world has its own object for one thing of the DOM, its twin. This finds one from the other.
import { isTarget } from "../../../../page-sdk/local/events.js";
import { BridgeError } from "../../../../page-sdk/wire/errors.js";
import { isWithheld, PageValue } from "../../local/page-value.js";
import { isCrossOrigin, isGeckoWrapper } from "../../local/platform.js";
import { needsFollower } from "../../local/signals.js";
import type { XrayView } from "../contract.js";
import { attempt } from "./attempt.js";
import { byCarrier } from "./carriers.js";
import { pageEventOf } from "./events.js";
import { fromOtherFrame, isOfOtherFrame } from "./frames.js";
import { handOver } from "./hand-over.js";
import { domClassOf } from "./interfaces.js";
import { runOriginal } from "./originals.js";
import { globalPathTo, routeTo, singletonsOf } from "./routes.js";
import { lendSignal } from "./signals.js";
import { storedTwin } from "./stored.js";

const ownTwins = new WeakMap<PageValue, object>();
/** Weakly: the page's twin keeps this world's alive, so neither would ever be collected. */
const pageTwins = new WeakMap<object, WeakRef<PageValue>>();

export function pair(own: object, page: PageValue): void {
  // This world's event would show a clone of its `detail`, so the page's keeps its Xray.
  if (!(own instanceof Event)) ownTwins.set(page, own);
  pageTwins.set(own, new WeakRef(page));
}

export function noTwin(className: string): BridgeError {
  const instead = className.endsWith("Event")
    ? "Add the listener through wrappedJSObject, as in node.wrappedJSObject.addEventListener(…)"
    : "Make it through wrappedJSObject, with the page's own class or method";
  return new BridgeError(
    "NOT_CLONEABLE",
    `The page cannot be given this ${className} of the content script. ${instead}`,
  );
}

function byRoute(view: XrayView, value: object): unknown {
  const route = routeTo(value);
  if (!route) return attempt(() => byCarrier(view.agent, value));
  const owner = findTwin(view, route.owner);
  if (!owner) return undefined;
  // A context exists by now, so its options no longer count.
  const args = route.member.key === "getContext" ? route.args.slice(0, 1) : [...route.args];
  const twin = runOriginal(owner, route.member, args);
  if (route.member.key !== "querySelectorAll" || !(twin instanceof PageValue)) return twin;
  // Such a list is fixed when it is made, and the document may have changed since.
  const [own, found] = [value as NodeList, Array.from(view.wrapperFor(twin, false).proxy as NodeList)];
  return found.length === own.length && found.every((node, index) => node === own[index]) ? twin : undefined;
}

function search(view: XrayView, value: object): unknown {
  const { agent } = view;
  if (isGeckoWrapper(value)) return agent.ask("echo", (draft) => [draft.value(value, view.exportsTo(agent))]);
  const kind = view.prototypes.kindOf(value);
  const path = kind ? [kind, "prototype"] : globalPathTo(value);
  if (path) return path.reduce<unknown>((holder, key) => agent.run("get", holder, key), view.pageWindow);
  const twin = value instanceof Event ? pageEventOf(agent, value) : byRoute(view, value);
  if (twin instanceof PageValue) pair(value, twin);
  return twin;
}

export const knownOwnTwin = (page: PageValue): object | undefined => ownTwins.get(page);

const singletonTwins = new WeakMap<object, unknown[]>();

/** So that a hook's `this === localStorage` holds. */
export function pairSingletons(view: XrayView): void {
  if (singletonTwins.has(view.life)) return;
  const owns = ["Navigator", "History", "Crypto", "Storage"].flatMap(
    (kind) => attempt(() => singletonsOf(kind)) ?? [],
  );
  singletonTwins.set(
    view.life,
    owns.map((own) => attempt(() => findTwin(view, own))),
  );
}

/** Whether `value` is of a kind that can have a twin. It asks the page nothing. */
export const isOfDom = (view: XrayView, value: object): boolean =>
  isOfOtherFrame(value) ||
  !!(domClassOf(value) ?? globalPathTo(value) ?? view.prototypes.kindOf(value)) ||
  isGeckoWrapper(value) ||
  value instanceof Event;

export function findTwin(view: XrayView, value: object): PageValue | undefined {
  if (isCrossOrigin(value)) return undefined;
  if (needsFollower(value)) lendSignal(view, value);
  if (isTarget(value)) return view.agent.ofTarget(value);
  if (isOfOtherFrame(value)) return fromOtherFrame(view.agent, value);
  if (!isOfDom(view, value) || isWithheld(value)) return undefined;
  const twin =
    pageTwins.get(value)?.deref() ??
    storedTwin(view.agent, value) ??
    // A file that the user chose is the page's already, and needs no copy.
    (value instanceof File && routeTo(value) ? undefined : handOver(view, value)) ??
    search(view, value);
  return twin instanceof PageValue ? twin : undefined;
}

/** This world's twin of a page's object of the class `kind`, where one is known. */
export function findOwnTwin(page: PageValue, kind: string): object | undefined {
  if (ownTwins.has(page)) return ownTwins.get(page);
  const { link } = page;
  const follow = (own: object): unknown => {
    if (own === window) return link.ofTarget(window);
    const route = routeTo(own);
    const owner = route && (isTarget(route.owner) ? link.ofTarget(route.owner) : follow(route.owner));
    return owner instanceof PageValue && runOriginal(owner, route!.member);
  };
  const own = attempt(() => singletonsOf(kind).find((each) => follow(each) === page));
  if (own) ownTwins.set(page, own);
  return own;
}
