// A node's `style`, `classList` and their like do not say whose they are. So that each is one object to the
// content script, whichever it had first stays: its own, by reading it, or an Xray, from the page.
import { weakly } from "../../../../page-sdk/client/weak.js";
import { PageValue } from "../../local/page-value.js";
import type { XrayView } from "../contract.js";
import { findExpandos } from "../expandos.js";
import { domClassOf, type Member } from "./interfaces.js";
import { runOriginal } from "./originals.js";
import { pageHas } from "./reach.js";
import { routeTo } from "./routes.js";
import { storeTwin } from "./stored.js";

const ownParts = new WeakSet<object>();
/** By class. The page is asked about these only once it shows an object of that class. */
const unnumbered = new Map<string, Set<WeakRef<object>>>();
const bySerial = new Map<unknown, WeakRef<object>>();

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

function noteOwn(part: object, className: string): void {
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
  xrays.set(part, new WeakRef(proxy));
  return proxy;
}

/** Like `readPart`, for the selection's range. The page is asked at once, since the selection may soon have another. */
export function readRange(view: XrayView, member: Member, range: Range): unknown {
  if (ownParts.has(range)) return range;
  const page = runOriginal(view.find(getSelection()!)!, member, [0]);
  if (!(page instanceof PageValue)) return range;
  if (page.wrappers.get(view.life)?.xray) return view.wrap(page, false);
  ownParts.add(range);
  unnumbered.set("Range", new Set());
  noteSerial(range, view.agent.run("serialOf", page));
  storeTwin(view.agent, range, "store", page);
  return range;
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
  const own = waiting && bySerial.get(view.agent.run("serialOf", page))?.deref();
  if (own) return own;
  shown.add(page);
  shownClasses.add(className);
  return undefined;
}
