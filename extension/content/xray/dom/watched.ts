// The page's object for an event can be found only as it passes. So wherever the script listens, a listener of ours
// goes first, and has the agent store that object for a read that comes later, or in a shadow tree.
import { onTarget } from "../../../../page-sdk/client/platform.js";
import { warn } from "../../../../page-sdk/dom.js";
import { attempt } from "./attempt.js";
import { pageCanReach, pageHas } from "./reach.js";
import { sharingView } from "./sharing.js";
import { isStored, storeTwin } from "./stored.js";

const FIRST = { capture: true, passive: true };

/** With what `window.event` was when each passed. In a shadow tree that is an outer event, or none. */
const watched = new WeakMap<Event, Event | undefined>();
/** Outermost first. Some may have ended. */
let passing: WeakRef<Event>[] = [];

const isPassing = (ref: WeakRef<Event>): boolean => !!ref.deref()?.eventPhase;

/** Like `window.event`, but in a shadow tree too. */
export function eventInHand(): Event | undefined {
  const last = passing.findLast(isPassing)?.deref();
  return last && watched.get(last) === window.event ? last : window.event;
}

function store(event: Event, tool: string | undefined): void {
  watched.set(event, window.event);
  if (window.event !== event) passing = [...passing.filter(isPassing), new WeakRef(event)];
  const agent = sharingView()?.agent;
  if (!agent || isStored(event)) return;
  // Events may nest too deep for another crossing.
  if (tool) attempt(() => storeTwin(agent, event, tool));
}

const storeCaught = (event: Event): void => store(event, "storeCaught");
export const storeCurrent = (event: Event): void =>
  store(event, window.event === event ? "storeCurrent" : undefined);

/** Before the script's own listener is added. The agent is told of no node that the page cannot find. */
export function watch(target: object, type: unknown): void {
  const agent = sharingView()?.agent;
  if (!agent || typeof type !== "string" || !pageCanReach(target)) return;
  const mayBeInShadow = target instanceof Node && target !== document && pageHas(target);
  const isCaught = mayBeInShadow && attempt(() => (agent.run("catchAt", target, type), true));
  onTarget(target, "addEventListener", type, isCaught ? storeCaught : storeCurrent, FIRST);
}

/** For a script that is about to get this world's clone of an event's data. */
export function warnOfClone(event: Event, key: string): void {
  if (!watched.has(event)) return;
  warn(
    `cowbridge: the ${key} of this "${event.type}" event is a clone, or null if it holds a function. Add the listener ` +
      "once its node is in the document, or write node.wrappedJSObject.addEventListener(…)",
  );
}
