// Chromium tells only the world that threw about an error or a rejection. In Firefox the content script hears the
// page's too, so here it is given an Xray of the page's event.
import { onTarget } from "../../../../page-sdk/client/platform.js";
import { dispatch, listen } from "../../../../page-sdk/dom.js";
import { apply, isObject } from "../../../../page-sdk/wire/builtins.js";
import { PageValue } from "../../local/page-value.js";
import { classify } from "../classify.js";
import { wrapperOf } from "../contract.js";
import { unseenNode } from "./events.js";
import { sharingView } from "./sharing.js";

/** The class of each type. */
const REPORTS = new Map<unknown, string>([
  ["error", "ErrorEvent"],
  ["unhandledrejection", "PromiseRejectionEvent"],
  ["rejectionhandled", "PromiseRejectionEvent"],
]);

/** Whether the event in hand, if there is one, is of a kind that this world is not told about. */
export const mayBeReport = (): boolean => !window.event || window.event instanceof PromiseRejectionEvent;

/** The page's report that is at its window now. */
export function currentReport(): Event | undefined {
  const view = sharingView();
  const page = view?.agent.run("currentEvent");
  if (!view || !(page instanceof PageValue)) return undefined;
  const report = view.wrapperFor(page, false).proxy as Event;
  return REPORTS.get(report.type) === classify(page) && report.currentTarget === view.window
    ? report
    : undefined;
}

/** Has the script's listeners a second time, so that the browser sees to their order, `once` and `signal`. */
let mirror: EventTarget | undefined;
const mirrored = new WeakMap<object, EventListener>();
const reports = new WeakMap<Event, Event>();
const watched = new Set<string>();

function passOn(): void {
  const report = mayBeReport() && currentReport();
  if (!report) return;
  const notice = new Event(report.type);
  reports.set(notice, report);
  dispatch(mirror!, notice);
}

function watch(type: string): void {
  const { agent } = sharingView()!;
  const bell = unseenNode();
  listen(bell, "turn", passOn);
  agent.run("ringAt", type, bell);
  watched.add(type);
}

/** Repeats a call of the window's `addEventListener` or `removeEventListener`, for the page's reports. */
export function listenToReports(method: string, [type, listener, options]: unknown[]): void {
  if (!REPORTS.has(type) || !isObject(listener) || wrapperOf(listener)) return;
  if (!mirrored.has(listener)) {
    mirrored.set(listener, (notice) => {
      const report = reports.get(notice)!;
      if (typeof listener === "function") apply(listener, window, [report]);
      else (listener as EventListenerObject).handleEvent(report);
    });
  }
  onTarget((mirror ??= unseenNode()), method, type, mirrored.get(listener), options);
  if (method === "addEventListener" && !watched.has(type as string)) watch(type as string);
}
