// An XHR's JSON is one object from the moment that the content script could edit it. Until then the page is left alone.
import { type PageLink, PageValue } from "../../local/page-value.js";
import { PLAIN } from "../../local/passage.js";
import { gecko } from "../../local/platform.js";
import { describe } from "../classify.js";
import type { Key } from "../contract.js";
import { keepOriginal, nativeNameOf, requireOriginal } from "./originals.js";
import { sharingView } from "./sharing.js";

const keptBy = new WeakSet<PageLink>();

function askAbout(request: PageValue, tool: string): unknown {
  const getters = ["response", "responseType", "readyState"].map((key): [string, PageValue] => [
    key,
    requireOriginal(request, { className: "XMLHttpRequest", key, part: "get" }),
  ]);
  return request.link.ask(tool, (draft) => [
    draft.value(request, PLAIN),
    draft.record(Object.fromEntries(getters), PLAIN),
  ]);
}

/** Whether this call was the one that replaced the page's getter. */
function keepResponses(link: PageLink): boolean {
  if (gecko || !link.isAgent || keptBy.has(link)) return false;
  askAbout(link.ofTarget(new XMLHttpRequest()), "keepResponses");
  keptBy.add(link);
  return true;
}

const takesJson = (target: unknown): boolean =>
  target instanceof XMLHttpRequest && target.responseType === "json";

/** What the browser's getter gives the page. */
export function responseOf(request: PageValue): unknown {
  if (takesJson(request.address)) keepResponses(request.link);
  return askAbout(request, "responseOf");
}

/** For a waiver that is about to read `response`. */
export function beforeResponse({ link, address }: PageValue): void {
  if (takesJson(address)) keepResponses(link);
}

/** For a waiver that is about to put a function at `key`. */
export function beforeHook(holder: PageValue, key: Key): void {
  keepOriginal(holder, key);
  // A script that hooks requests may edit their JSON, and by then the page may have saved the browser's getter.
  const hooksRequests = (key === "open" || key === "send") && sharingView();
  if (hooksRequests && describe(holder, Symbol.toStringTag)?.value === "XMLHttpRequest")
    keepResponses(holder.link);
}

/** For a waiver that has found a getter named `response`. True if there is now another in its place. */
export const replacesGetter = (get: unknown): boolean =>
  !gecko &&
  get instanceof PageValue &&
  !keptBy.has(get.link) &&
  nativeNameOf(get) === "response" &&
  keepResponses(get.link);
