// Chromium tells only the world that threw about an error or a rejection. In Firefox the content script hears the
// page's too, so here it is given an Xray of the page's event.
import { onTarget } from "../../../../page-sdk/client/platform.js";
import { dispatch, listen, warn } from "../../../../page-sdk/dom.js";
import { apply, isObject } from "../../../../page-sdk/wire/builtins.js";
import { PageValue } from "../../local/page-value.js";
import { classify } from "../classify.js";
import { wrapperOf } from "../contract.js";
import { unseenNode } from "./events.js";
import { pageHas } from "./reach.js";
import { sharingView } from "./sharing.js";

const TYPES: readonly unknown[] = ["error", "unhandledrejection", "rejectionhandled"];
const CLASSES = /^(Error|PromiseRejection)Event$/;

const UNHEARD =
  "cowbridge: the page does not hear an ErrorEvent or a PromiseRejectionEvent of the content script. Write new window.wrappedJSObject.ErrorEvent(…)";

export const isReportType = (type: unknown): boolean => TYPES.includes(type);

/** Whether the event in hand, if there is one, is of a kind that this world is not told about. */
export const mayBeReport = (): boolean => !window.event || window.event instanceof PromiseRejectionEvent;

/** The Xray of what `tool` gives, if that is a report that is being dispatched. */
function findReport(tool: string, ...args: unknown[]): Event | undefined {
  const view = sharingView();
  const page = view?.agent.run(tool, ...args);
  if (!view || !(page instanceof PageValue) || !CLASSES.test(classify(page))) return undefined;
  const report = view.wrapperFor(page, false).proxy as Event;
  return report.currentTarget ? report : undefined;
}

export const currentReport = (): Event | undefined => findReport("currentEvent");

/** Has a target's listeners a second time, so that the browser sees to their order, `once` and `signal`. */
interface Mirror {
  readonly node: Element;
  /** Each phase and type that the agent rings for. */
  readonly rung: Set<string>;
}

const mirrors = new WeakMap<object, Mirror>();
const mirrored = new WeakMap<object, EventListener>();
const notices = new WeakMap<Event, { report: Event; target: object }>();

function mirrorOf(target: object): Mirror {
  if (mirrors.has(target)) return mirrors.get(target)!;
  const node = unseenNode();
  const passOn = ({ type: phase }: Event): void => {
    const report = findReport("stored", node);
    if (!report) return;
    const notice = new Event(`${phase} ${report.type}`);
    notices.set(notice, { report, target });
    dispatch(node, notice);
  };
  for (const phase of ["capture", "bubble"]) listen(node, phase, passOn);
  return mirrors.set(target, { node, rung: new Set() }).get(target)!;
}

function mirroredListener(listener: object): EventListener {
  if (!mirrored.has(listener)) {
    mirrored.set(listener, (notice) => {
      const { report, target } = notices.get(notice)!;
      if (typeof listener === "function") apply(listener, target, [report]);
      else (listener as EventListenerObject).handleEvent(report);
    });
  }
  return mirrored.get(listener)!;
}

/** Repeats a call of `addEventListener` or `removeEventListener`, for the page's reports. */
export function listenToReports(target: object, method: string, [type, listener, options]: unknown[]): void {
  if (!isReportType(type) || !isObject(listener) || wrapperOf(listener)) return;
  const isAdded = method === "addEventListener";
  if (isAdded ? !pageHas(target) : !mirrors.has(target)) return;
  const { node, rung } = mirrorOf(target);
  const capture = !!(isObject(options) ? (options as EventListenerOptions).capture : options);
  const name = `${capture ? "capture" : "bubble"} ${type as string}`;
  onTarget(node, method, name, mirroredListener(listener), options);
  if (!isAdded || rung.has(name)) return;
  const { agent } = sharingView()!;
  agent.run("ringAt", agent.ofTarget(target), type, capture, node);
  rung.add(name);
}

/** The script's own report stays in this world, since its error may be private. */
export function warnIfUnheard(target: object, event: unknown): void {
  const isOwnReport =
    (event instanceof ErrorEvent || event instanceof PromiseRejectionEvent) && !wrapperOf(event);
  if (isOwnReport && sharingView() && pageHas(target)) warn(UNHEARD);
}
