// An event crosses worlds only by being dispatched. Each world's listeners then get their own object for it.
import { dispatch, listen } from "../../../../page-sdk/dom.js";
import { type PageLink, PageValue } from "../../local/page-value.js";
import { XHTML } from "./interfaces.js";
import { runOriginal } from "./originals.js";

const element = (): Element => document.createElementNS(XHTML, "div");

/** After a dispatch in a shadow tree an event has no target, as if it were new. */
export const unseenNode = (): Element => element().attachShadow({ mode: "open" }).appendChild(element());

function currentEvent(agent: PageLink): PageValue | undefined {
  const event = agent.run("currentEvent");
  return event instanceof PageValue ? event : undefined;
}

/** Only for the event that is being handled, or one that was never dispatched: another would lose its target. */
export function pageEventOf(agent: PageLink, event: Event): PageValue | undefined {
  if (window.event === event) return currentEvent(agent);
  if (event.eventPhase !== Event.NONE || event.target || event.isTrusted) return undefined;
  let twin: PageValue | undefined;
  const node = element();
  listen(node, event.type, () => (twin = currentEvent(agent)));
  dispatch(node, event);
  dispatch(unseenNode(), event);
  return twin;
}

/** This world's object for an event that the page is about to dispatch. */
export function ownEventOf(page: PageValue): Event | undefined {
  let twin: Event | undefined;
  const node = unseenNode();
  listen(
    node,
    `${runOriginal(page, { className: "Event", key: "type", part: "get" }) as string}`,
    (event) => (twin = event),
  );
  runOriginal(page.link.ofTarget(node), { className: "EventTarget", key: "dispatchEvent", part: "value" }, [
    page,
  ]);
  return twin;
}
