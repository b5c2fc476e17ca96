// A handler that is the content script's own function. It stays in this world, where the page cannot call it,
// and the page's slot holds a stand-in. The handler runs at the stand-in's turn, and only while that is there.
import { listen } from "../../../../page-sdk/dom.js";
import { apply } from "../../../../page-sdk/wire/builtins.js";
import { type PageLink, PageValue } from "../../local/page-value.js";
import { PLAIN } from "../../local/passage.js";
import { wrapperOf } from "../contract.js";
import { unseenNode } from "./events.js";
import type { Member } from "./interfaces.js";
import { requireOriginal } from "./originals.js";
import { currentReport, mayBeReport } from "./reports.js";
import { sharingView } from "./sharing.js";
import { eventInHand, storeCurrent, watch } from "./watched.js";

type Handler = (...args: unknown[]) => unknown;

/** By target and key, and by guard. */
const claims = new WeakMap<object, Map<Member["key"], Claim>>();
const guards = new WeakMap<object, Claim>();
let bell: Element | undefined;

/** The page can ring at any time, so this world works out which event it is. */
function onTurn(): void {
  const report = mayBeReport() && currentReport();
  const event = report || eventInHand();
  // The Xray of a report shows the replaced window.
  const target = wrapperOf(event?.currentTarget)?.page.address ?? event?.currentTarget;
  if (event && target)
    claims
      .get(target as object)
      ?.get(`on${event.type}`)
      ?.takeTurn(event);
}

function theBell(): Element {
  // In a shadow tree, so that ringing leaves `window.event` as it is.
  if (!bell) listen((bell = unseenNode()), "turn", onTurn);
  return bell;
}

export class Claim {
  readonly handler: Handler;
  /** For this world's slot. It runs the handler if the stand-in could not: for an error of this world, or an event that was under way. */
  readonly guard: Handler;
  readonly #target: object;
  readonly #member: Member;
  /** The events that the handler has had, and that the guard has yet to see. */
  readonly #early = new WeakSet<Event>();
  /** The page must not be able to have one click count twice. */
  readonly #trusted = new WeakSet<Event>();
  #isLost = false;

  constructor(agent: PageLink, target: object, member: Member, handler: Handler) {
    this.handler = handler;
    this.#target = target;
    this.#member = member;
    const runLate = this.#runLate.bind(this);
    this.guard = function (this: unknown, ...args) {
      return runLate(this, args);
    };
    watch(target, (member.key as string).slice("on".length));
    const page = agent.ofTarget(target);
    const [get, set] = (["get", "set"] as const).map((part) => requireOriginal(page, { ...member, part }));
    agent.ask("placeStandIn", (draft) => [
      draft.value(page, PLAIN),
      draft.value(member.key, PLAIN),
      draft.record({ get, set, bell: theBell() }, PLAIN),
    ]);
    guards.set(this.guard, this);
    claims.set(target, (claims.get(target) ?? new Map<Member["key"], Claim>()).set(member.key, this));
  }

  /** As in Firefox, a page that has replaced the handler cannot put it back. */
  get holds(): boolean {
    const agent = !this.#isLost && sharingView()?.agent;
    if (agent) {
      const page = agent.ofTarget(this.#target);
      const get = requireOriginal(page, { ...this.#member, part: "get" });
      this.#isLost = agent.run("holdsStandIn", page, this.#member.key, get) !== true;
    }
    return !this.#isLost;
  }

  takeTurn(event: Event): void {
    if (this.#trusted.has(event) || !this.holds) return;
    if (event.isTrusted) this.#trusted.add(event);
    this.#early.add(event);
    // The stand-in may have a place before the watching listener's.
    if (window.event === event) storeCurrent(event);
    const isReport = event instanceof ErrorEvent && event.type === "error" && this.#target === window;
    const args = isReport ? [event.message, event.filename, event.lineno, event.colno, event.error] : [event];
    const result: unknown = apply(this.handler, this.#target, args);
    // `onbeforeunload` cancels with any answer, the window's `onerror` with true, and every other handler with false.
    const cancels =
      event instanceof BeforeUnloadEvent ? result !== undefined && result !== null : result === isReport;
    if (cancels) event.preventDefault();
  }

  #runLate(self: unknown, args: unknown[]): unknown {
    const event = args[0] instanceof Event ? args[0] : window.event;
    if ((event && this.#early.delete(event)) || !this.holds) return undefined;
    if (event?.isTrusted) this.#trusted.add(event);
    return apply(this.handler, self, args);
  }
}

export const claimOf = (guard: unknown): Claim | undefined => guards.get(guard as object);

/** The content script's handler, if what a waiver read from `key` is its stand-in. */
export function handlerBehind({ address, link }: PageValue, key: Member["key"], read: unknown): unknown {
  const claim = typeof address === "number" ? undefined : claims.get(address)?.get(key);
  const isStandIn = claim && read instanceof PageValue && link.isAgent && claim.holds;
  return isStandIn ? claim.handler : undefined;
}
