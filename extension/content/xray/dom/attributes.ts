// Chromium gives each world its own copy of the data that an attribute holds, so the page would miss an edit.
// In Firefox it is one object, which the content script sees through an Xray.
import { isTarget } from "../../../../page-sdk/local/events.js";
import { isObject } from "../../../../page-sdk/wire/builtins.js";
import { PageValue } from "../../local/page-value.js";
import { wrapperOf, type XrayView } from "../contract.js";
import type { Member } from "./interfaces.js";
import { runOriginal } from "./originals.js";
import { pageHas } from "./reach.js";
import { responseOf } from "./responses.js";
import { noteRoute } from "./routes.js";
import { isStored } from "./stored.js";
import { warnOfClone } from "./watched.js";

/** By class. A CustomEvent's `detail` has rules of its own, in details.ts. */
export const DATA_ATTRIBUTES: Readonly<Record<string, string>> = {
  XMLHttpRequest: "response",
  FileReader: "result",
  IDBRequest: "result",
  IDBCursorWithValue: "value",
  History: "state",
  PopStateEvent: "state",
  MessageEvent: "data",
  PerformanceMark: "detail",
  PerformanceMeasure: "detail",
};

const ownEvents = new WeakSet<object>();
const pageCursors = new WeakSet<object>();
/** The twin of an event that was not stored can be found only during the dispatch. */
const ofEvents = new WeakMap<object, unknown>();
const sharedBuffers = new WeakMap<object, () => unknown>();

/** What the content script puts in an event stays its own. */
export const noteOwnEvent = (event: Event): void => void ownEvents.add(event);

function isPages(owner: object): boolean {
  if (owner === history || owner instanceof PerformanceEntry) return true;
  if (!(owner instanceof Event)) return pageCursors.has(owner) || pageHas(owner);
  if (ownEvents.has(owner)) return false;
  if (isStored(owner)) return true;
  if (window.event !== owner) return false;
  // A listener of the replaced window is shown that in place of the real one.
  const { currentTarget } = owner;
  return !!currentTarget && (!!wrapperOf(currentTarget) || pageHas(currentTarget));
}

/** Bytes that were never serialized are the same memory in every world, and far faster without an Xray. */
function sharesBytes(owner: object): boolean {
  const source = owner instanceof Event ? owner.isTrusted && owner.target : owner;
  return [XMLHttpRequest, FileReader, WebSocket, RTCDataChannel].some((Class) => source instanceof Class);
}

function readInPage(view: XrayView, owner: object, member: Member): unknown {
  const twin = view.find(owner);
  return twin && (owner instanceof XMLHttpRequest ? responseOf(twin) : runOriginal(twin, member));
}

function show(view: XrayView, owner: object, member: Member): unknown {
  const shown = view.wrap(readInPage(view, owner, member), false);
  if (owner instanceof Event && shown !== undefined) ofEvents.set(owner, shown);
  return shown;
}

/** What the attribute `member` of `owner` shows. `readOwn` runs this world's getter. */
export function readData(view: XrayView, member: Member, owner: object, readOwn: () => unknown): unknown {
  if (ofEvents.has(owner)) return ofEvents.get(owner);
  // Chromium notes a new state once for all worlds, so after a read here the page would get the old one.
  if (member.key === "state" && isPages(owner)) return show(view, owner, member);
  const own = readOwn();
  // An event has null for what cannot be cloned.
  const mayBeData = own === null ? owner instanceof Event : isObject(own) && !isTarget(own);
  if (!mayBeData || own instanceof Blob) return own;
  if (!isPages(owner)) {
    if (owner instanceof Event && !ownEvents.has(owner)) warnOfClone(owner, member.key as string);
    return own;
  }
  if (own instanceof IDBCursor) {
    pageCursors.add(own);
    noteRoute(own, owner, member, []);
  } else if (own instanceof ArrayBuffer && sharesBytes(owner)) {
    sharedBuffers.set(own, () => readOwn() === own && readInPage(view, owner, member));
  } else return show(view, owner, member) ?? own;
  return own;
}

/** The page's buffer over the same memory as `value`, so that a view of it is not a view of a copy. */
export function pageBufferOr(value: unknown): unknown {
  const page = isObject(value) && sharedBuffers.get(value)?.();
  return page instanceof PageValue ? page : value;
}
