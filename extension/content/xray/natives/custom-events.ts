// A `detail` that is the page's object reaches the page as itself, with its functions.
import { detailOf } from "../../../../page-sdk/local/events.js";
import { apply } from "../../../../page-sdk/wire/builtins.js";
import { geckoXray } from "../../local/platform.js";
import { wrapperOf } from "../contract.js";
import { canShare, setDetail } from "../dom/details.js";
import { ownArguments } from "./arguments.js";

type Run = (...args: unknown[]) => unknown;

/** What this world's event is made with. On Chromium, `setDetail` gives the page its object afterwards. */
function ownDetail(detail: unknown): unknown {
  if (canShare(detail)) return null;
  const page = wrapperOf(detail)?.page;
  return (page && geckoXray(page)) ?? ownArguments([detail], "clones")[0];
}

export function initCustomEvent(run: Run, event: CustomEvent, args: unknown[]): void {
  apply(
    run,
    event,
    args.map((arg, index) => (index === 3 ? ownDetail(arg) : arg)),
  );
  if (event.eventPhase === Event.NONE) setDetail(event, canShare(args[3]) ? args[3] : detailOf(event));
}

export function makeCustomEvent(run: Run, args: unknown[], newTarget: Run): object {
  const [type, init] = args as [string, CustomEventInit<unknown> | undefined];
  const { bubbles, cancelable, composed, detail } = init ?? {};
  const own =
    typeof init === "object" ? [type, { bubbles, cancelable, composed, detail: ownDetail(detail) }] : args;
  const event = Reflect.construct(run, own, newTarget) as CustomEvent;
  setDetail(event, canShare(detail) ? detail : detailOf(event));
  return event;
}
