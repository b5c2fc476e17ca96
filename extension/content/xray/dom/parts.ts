// A node's `style`, `classList` and their like do not say whose they are. So that each is one object to the
// content script, whichever it had first stays: its own, by reading it, or an Xray, from the page.
import { SafeWeakRef, weakly } from "../../../../page-sdk/client/weak.js";
import { PageValue } from "../../local/page-value.js";
import type { XrayView } from "../contract.js";
import { findExpandos } from "../expandos.js";
import { domClassOf } from "./interfaces.js";
import { runOriginal } from "./originals.js";
import { pageHas } from "./reach.js";
import { routeTo } from "./routes.js";
import { storedTwin, storeTwin } from "./stored.js";

const ownParts = new WeakSet<object>();
/** By class. The page is asked about these only once it shows an object of that class. */
const unnumbered = new Map<string, Set<WeakRef<object>>>();
const numberedClasses = new Set<string>();
const bySerial = new Map<unknown, WeakRef<object>>();

const shown = new WeakSet<PageValue>();
const shownClasses = new Set<string>();
/** Weakly: the Xray keeps the page's part alive, and that keeps this world's. */
const xrays = new WeakMap<object, WeakRef<object>>();

function inPage(view: XrayView, part: object): PageValue | undefined {
  const route = routeTo(part);
  if (!route) return undefined;
  const owner = pageHas(route.owner) ? view.agent.ofTarget(route.owner) : storedTwin(view.agent, route.owner);
  const page = owner && runOriginal(owner, route.member, [...route.args]);
  return page instanceof PageValue ? page : undefined;
}

export function noteOwn(part: object, className: string): void {
  if (ownParts.has(part)) return;
  ownParts.add(part);
  const waiting = unnumbered.get(className) ?? new Set();
  unnumbered.set(className, waiting);
  waiting.add(track(part, waiting));
}

function track(part: object, waiting: Set<WeakRef<object>>): WeakRef<object> {
  const ref: WeakRef<object> = weakly(part, () => waiting.delete(ref));
  return ref;
}

function noteSerial(part: object, serial: unknown): void {
  numberedClasses.add(domClassOf(part)!);
  bySerial.set(
    serial,
    weakly(part, () => bySerial.delete(serial)),
  );
}

/** What the content script gets for `part`, which it has just read from a node. */
export function readPart(view: XrayView, part: object): object {
  const known = ownParts.has(part) ? part : xrays.get(part)?.deref();
  const className = !known && domClassOf(part);
  if (!className) return known ?? part;
  const page = shownClasses.has(className) && inPage(view, part);
  if (!page || !(shown.has(page) || findExpandos(page, view.life))) {
    noteOwn(part, className);
    return part;
  }
  const { proxy } = view.wrapperFor(page, false);
  // Not the class that a script is given in its place.
  xrays.set(part, new SafeWeakRef(proxy));
  return proxy;
}

/** Like `readPart`, where the owner may soon have another part. So the page is asked at once, by `find`. */
export function readPassingPart(view: XrayView, part: object, find: () => unknown): object {
  const page = !ownParts.has(part) && find();
  if (!(page instanceof PageValue)) return part;
  if (page.wrappers.get(view.life)?.xray) return view.wrap(page, false) as object;
  ownParts.add(part);
  noteSerial(part, view.agent.run("serialOf", page));
  storeTwin(view.agent, part, "store", page);
  return part;
}

/** The content script's own object for `page`, if it has read that. If not, it is about to get an Xray. */
export function ownPartFor(view: XrayView, page: PageValue, className: string): object | undefined {
  const waiting = unnumbered.get(className);
  for (const ref of waiting ?? []) {
    const part = ref.deref();
    const twin = part && inPage(view, part);
    if (!twin) continue;
    noteSerial(part, view.agent.run("serialOf", twin));
    waiting!.delete(ref);
  }
  const own = numberedClasses.has(className) && bySerial.get(view.agent.run("serialOf", page))?.deref();
  if (own) return own;
  shown.add(page);
  shownClasses.add(className);
  return undefined;
}
