// Chromium tells only the world that threw about an error or a rejection. In Firefox the content script hears the
// page's too, so here it is given an Xray of the page's event.
import { isReportClass } from "../../../../page-sdk/agent/classes.js";
import { warn } from "../../../../page-sdk/dom.js";
import { PageValue } from "../../local/page-value.js";
import { classify } from "../classify.js";
import { wrapperOf } from "../contract.js";
import { pageHas } from "./reach.js";
import { sharingView } from "./sharing.js";

const UNHEARD =
  "cowbridge: the page does not hear an ErrorEvent or a PromiseRejectionEvent of the content script. Write new window.wrappedJSObject.ErrorEvent(…)";

/** Whether the event in hand, if there is one, is of a kind that this world is not told about. */
export const mayBeReport = (): boolean => !window.event || window.event instanceof PromiseRejectionEvent;

/** The Xray of what `tool` gives, if that is a report that is being dispatched. */
export function findReport(tool: string, ...args: unknown[]): Event | undefined {
  const view = sharingView();
  const page = view?.agent.run(tool, ...args);
  if (!view || !(page instanceof PageValue) || !isReportClass(classify(page))) return undefined;
  const report = view.wrapperFor(page, false).proxy as Event;
  return report.currentTarget ? report : undefined;
}

export const currentReport = (): Event | undefined => findReport("currentEvent");

/** The script's own report stays in this world, since its error may be private. */
export function warnIfUnheard(target: object, event: unknown): void {
  const isOwnReport =
    (event instanceof ErrorEvent || event instanceof PromiseRejectionEvent) && !wrapperOf(event);
  if (isOwnReport && sharingView() && pageHas(target)) warn(UNHEARD);
}
