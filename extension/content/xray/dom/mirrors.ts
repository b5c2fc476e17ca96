// The script's listeners hear the page's reports, of any type, by being added a second time: to a node that mirrors
// their target. So the browser sees to their order and their `signal`.
import { onTarget } from "../../../../page-sdk/client/platform.js";
import { dispatch, listen } from "../../../../page-sdk/dom.js";
import { apply, isObject } from "../../../../page-sdk/wire/builtins.js";
import { wrapperOf } from "../contract.js";
import { attempt } from "./attempt.js";
import { unseenNode } from "./events.js";
import { pageHas } from "./reach.js";
import { findReport } from "./reports.js";
import { sharingView } from "./sharing.js";

const forms = new WeakMap<object, EventListener>();
const notices = new WeakMap<Event, (listener: object) => void>();

/** A listener as a mirror has it. */
function formOf(listener: object): EventListener {
  if (!forms.has(listener)) forms.set(listener, (notice) => notices.get(notice)!(listener));
  return forms.get(listener)!;
}

/** The listeners of one target, for one type and phase. */
class Mirror {
  readonly #node = unseenNode();
  readonly #target: object;
  readonly #type: string;
  readonly #capture: boolean;
  /** Each has one turn, which the target's event or the page's report may take. */
  readonly #once = new Set<object>();
  readonly #spend = (): void => this.#once.forEach((listener) => this.remove(listener));
  #isRung = false;

  constructor(target: object, type: string, capture: boolean) {
    this.#target = target;
    this.#type = type;
    this.#capture = capture;
    listen(this.#node, "ring", () => this.#passOn());
  }

  add(listener: object, { once, signal }: AddEventListenerOptions): void {
    onTarget(this.#node, "addEventListener", "notice", formOf(listener), { signal });
    if (once) {
      this.#once.add(listener);
      const options = { capture: this.#capture, once, passive: true };
      onTarget(this.#target, "addEventListener", this.#type, this.#spend, options);
    } else this.#once.delete(listener);
    if (this.#isRung) return;
    const { agent } = sharingView()!;
    // Events may nest too deep for another crossing, and the listener must still be added.
    attempt(() => {
      agent.run("ringAt", agent.ofTarget(this.#target), this.#type, this.#capture, this.#node);
      this.#isRung = true;
    });
  }

  remove(listener: object): void {
    this.#once.delete(listener);
    onTarget(this.#node, "removeEventListener", "notice", formOf(listener));
  }

  #passOn(): void {
    const report = findReport("stored", this.#node);
    // The page can ring at any time, and with any report.
    if (report?.type !== this.#type) return;
    const notice = new Event("notice");
    notices.set(notice, (listener) => this.#run(listener, report));
    dispatch(this.#node, notice);
  }

  #run(listener: object, report: Event): void {
    if (this.#once.has(listener)) {
      this.remove(listener);
      onTarget(this.#target, "removeEventListener", this.#type, listener, this.#capture);
    }
    if (typeof listener === "function") apply(listener, this.#target, [report]);
    else (listener as EventListenerObject).handleEvent(report);
  }
}

/** By target, then by phase and type. */
const mirrors = new WeakMap<object, Map<string, Mirror>>();

/** Before a call of `addEventListener` or `removeEventListener`, with its arguments. */
export function mirrorListener(target: object, isAdded: boolean, [type, listener, given]: unknown[]): void {
  if (typeof type !== "string" || !isObject(listener) || wrapperOf(listener)) return;
  const options: AddEventListenerOptions = isObject(given) ? given : { capture: !!given };
  const capture = !!options.capture;
  const name = `${capture} ${type}`;
  if (!isAdded) return mirrors.get(target)?.get(name)?.remove(listener);
  if (!pageHas(target)) return;
  const ofTarget = mirrors.get(target) ?? new Map<string, Mirror>();
  if (!ofTarget.has(name)) mirrors.set(target, ofTarget.set(name, new Mirror(target, type, capture)));
  ofTarget.get(name)!.add(listener, options);
}
