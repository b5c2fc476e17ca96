// A node's `style`, `classList` and their like do not say whose they are. So that each is one object to the
// content script, whichever it had first stays: its own, by reading it, or an Xray, from the page.
import { weakly } from "../../../../page-sdk/client/weak.js";
import { PageValue } from "../../local/page-value.js";
import type { XrayView } from "../contract.js";
import { findExpandos } from "../expandos.js";
import { domClassOf } from "./interfaces.js";
import { runOriginal } from "./originals.js";
import { pageHas } from "./reach.js";
import { routeTo } from "./routes.js";

const held = new WeakSet<object>();
/** By class. The page is asked about these only once it shows an object of that class. */
const unlabelled = new Map<string, Set<WeakRef<object>>>();
const byLabel = new Map<unknown, WeakRef<object>>();

const shown = new WeakSet<PageValue>();
const shownClasses = new Set<string>();
/** Weakly: the Xray keeps the page's part alive, and that keeps this world's. */
const xrays = new WeakMap<object, WeakRef<object>>();

function inPage(view: XrayView, part: object): PageValue | undefined {
  const route = routeTo(part);
  if (!route || !pageHas(route.owner)) return undefined;
  const page = runOriginal(view.agent.ofTarget(route.owner), route.member);
  return page instanceof PageValue ? page : undefined;
}

function hold(part: object, className: string): void {
  held.add(part);
  const waiting = unlabelled.get(className) ?? new Set();
  unlabelled.set(className, waiting);
  waiting.add(track(part, waiting));
}

function track(part: object, waiting: Set<WeakRef<object>>): WeakRef<object> {
  const ref: WeakRef<object> = weakly(part, () => waiting.delete(ref));
  return ref;
}

function label(part: object, name: unknown): void {
  byLabel.set(
    name,
    weakly(part, () => byLabel.delete(name)),
  );
}

/** What the content script gets for `part`, which it has just read from a node. */
export function readPart(view: XrayView, part: object): object {
  const known = held.has(part) ? part : xrays.get(part)?.deref();
  const className = !known && domClassOf(part);
  if (!className) return known ?? part;
  const page = shownClasses.has(className) && inPage(view, part);
  if (!page || !(shown.has(page) || findExpandos(page, view.life))) {
    hold(part, className);
    return part;
  }
  const { proxy } = view.wrapperFor(page, false);
  xrays.set(part, new WeakRef(proxy));
  return proxy;
}

/** The content script's own object for `page`, if it has read that. If not, it is about to get an Xray. */
export function heldPartFor(view: XrayView, page: PageValue, className: string): object | undefined {
  const waiting = unlabelled.get(className);
  for (const ref of waiting ?? []) {
    const part = ref.deref();
    const twin = part && inPage(view, part);
    if (!twin) continue;
    label(part, view.agent.run("labelOf", twin));
    waiting!.delete(ref);
  }
  const own = waiting && byLabel.get(view.agent.run("labelOf", page))?.deref();
  if (own) return own;
  shown.add(page);
  shownClasses.add(className);
  return undefined;
}
