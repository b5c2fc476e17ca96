// What a page passes to privileged code: checked first, and then wrapped by a view.
import { REF } from "../../../page-sdk/wire/ref-mark.js";
import { BridgeError } from "../../../page-sdk/wire/errors.js";
import type { Arguments, Reach } from "../../gate/operation.js";
import { markSentBack } from "../../gate/sent-back.js";
import type { Action, Cursor } from "../../policy/types.js";
import { snapshot } from "../xray/snapshot.js";
import { chooseWrapper, CONTENT, FOREIGN, PAGE } from "./choose.js";
import { SentBack } from "./incoming.js";
import type { Link } from "./link.js";
import { PageValue, type Viewer } from "./page-value.js";
import { geckoXray, isCrossOrigin } from "./platform.js";

/** Exports that take what the page itself cannot read. */
export const takesForeign = new WeakSet<object>();

/** Whether it is a cross-origin object, or a wrapper from any other link or extension. */
function isForeign(value: PageValue): boolean {
  const { link, address } = value;
  if (typeof address !== "number") return isCrossOrigin(address);
  try {
    // A wrapper gives the mark and denies having it. If `has` finds nothing, `get` can run no getter.
    return !link.run("has", value, REF) && link.run("get", value, REF) instanceof PageValue;
  } catch (error) {
    if (error instanceof BridgeError) throw error;
    return true;
  }
}

/** Refuses a value that has no wrapper. One of this content script's own, from another link, comes home. */
function vet(value: unknown, isExport: boolean): unknown {
  if (!(value instanceof PageValue) || value.vetted) return value;
  value.vetted = chooseWrapper(CONTENT, isForeign(value) ? FOREIGN : PAGE) !== "none";
  if (value.vetted) return value;
  for (const link of value.link.owner.links) {
    // Only to and from the agent: one connection's handles are not another's.
    if (link.isAgent === value.link.isAgent || typeof value.address !== "number") continue;
    const home = link.run("echo", value);
    if (home instanceof SentBack) return home;
  }
  throw new BridgeError(
    "DENIED",
    `Permission denied to pass object to ${isExport ? "exported function" : "privileged code"}`,
  );
}

/** Firefox cannot send a cross-origin window as an event target, so it arrives as any other object does. */
function unguarded(value: unknown): unknown {
  const native = value instanceof PageValue && geckoXray(value);
  return native && isCrossOrigin(native) ? value.link.incoming.ofTarget(native) : value;
}

/** A schema is checked on the very value that is passed, and the page can change what an Xray shows. */
const meetsSchema = (link: Link, cursors: readonly Cursor[], action: Action): boolean =>
  cursors.some((cursor) => cursor.decide(action).conditional) &&
  link.membrane.policy.source.rules.some((rule) => rule.args);

export function admitArguments(
  link: Link,
  view: Viewer,
  arrived: readonly unknown[],
  cursors: readonly Cursor[],
  action: Action,
  isExport = false,
  callee?: object,
): Arguments {
  const checked =
    isExport && takesForeign.has(callee!)
      ? arrived.map(unguarded)
      : arrived.map((value) => vet(value, isExport));
  const wrappers: Reach[] = [];
  const pages = checked.filter((value) => value instanceof PageValue);
  let values = checked.map((value) => {
    if (!(value instanceof SentBack)) return view.wrap(value);
    const { handle } = value;
    link.handles.prefer(handle);
    markSentBack(handle.value);
    wrappers.push(handle);
    return handle.value;
  });
  if (pages.length > 0 && meetsSchema(link, cursors, action)) {
    values = values.map((value, index) =>
      checked[index] instanceof PageValue ? snapshot(value, link.limits) : value,
    );
  }
  return {
    values,
    wrappers,
    admit: (permit, route) => pages.forEach((page) => page.stand({ permit, route })),
  };
}

/** A method's `this` is a wrapper's object or its own. An exported function gets whatever the page chose. */
export function receiverOf(
  link: Link,
  callee: Reach,
  self: unknown,
  exporter: Viewer | undefined,
): Reach | undefined {
  if (exporter) {
    const checked = takesForeign.has(callee.value as object) ? unguarded(self) : vet(self, true);
    return { value: exporter.wrap(checked ?? link.incoming.ofTarget(window)), routes: callee.routes };
  }
  if (!(self instanceof SentBack) || self.isRoot) return undefined;
  const { handle } = self;
  if (handle.value === callee.receiver) return undefined;
  markSentBack(handle.value);
  return handle;
}
