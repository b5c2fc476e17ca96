// The queue of questions to the user. One window is open at a time.
import browser from "webextension-polyfill";
import { noop } from "../../../page-sdk/wire/builtins.js";
import type { Grant } from "../../background/grants/settings.js";
import { MOST_RIGHTS } from "../../background/rights.js";
import type { Caller } from "../../gate/parts/caller.js";
import { ACTIONS } from "../../policy/normalise.js";
import { PAGES } from "../messages.js";

/** One action on one path, and the kind of grant that allowing it makes. */
export type Want = Pick<Grant, "path" | "action"> & { readonly effect: "allow" | "answer" };

export type Choice = "visit" | "always" | "block";

export interface Asker {
  readonly caller: Caller;
  readonly wants: readonly Want[];
  settle(allowed: boolean): void;
}

export interface PromptEvents {
  /** Whether a site may be heard, and if so whether it has to wait for the user. */
  triage(caller: Caller, wants: readonly Want[]): "refuse" | "allow" | "ask";
  /** Stores the user's choice, for those wants of each caller that it covers. */
  chosen(choice: Choice, askers: readonly Omit<Asker, "settle">[]): Promise<void>;
  /** A window came to nothing: it was closed, or the site went away. */
  dismissed(origin: string): Promise<void>;
}

interface Prompt {
  readonly id: string;
  readonly origin: string;
  windowId?: number;
  /** Fixed once the window has read it, so that nothing can be slipped in under the user's pointer. */
  shown?: ReadonlyMap<string, Want>;
  ending?: true;
}

const MOST_WAITING_SITES = 8;
const MOST_WAITING_WANTS = MOST_RIGHTS * ACTIONS.length;
/** In pixels. The window grows with the list, up to what a small laptop shows. */
const sizeFor = (wants: number): object => ({ width: 480, height: Math.min(560 + 70 * wants, 780) });

const keyOf = ({ effect, action, path }: Want): string => `${effect} ${action} ${path}`;

/** A latecomer that wants more than is shown waits for the next prompt. */
const speaksFor = ({ shown }: Prompt, { wants }: Asker): boolean =>
  !shown || wants.every((want) => shown.has(keyOf(want)));

export class Prompts {
  readonly #events: PromptEvents;
  /** By origin, in order of arrival. */
  readonly #waiting = new Map<string, Set<Asker>>();
  /** The distinct wants of a site, since it last had none waiting. */
  readonly #wanted = new WeakMap<Set<Asker>, Set<string>>();
  #open: Prompt | undefined;

  constructor(events: PromptEvents) {
    this.#events = events;
  }

  /** Resolves to whether the user allowed all of it. */
  ask(caller: Caller, wants: readonly Want[]): Promise<boolean> {
    const { origin, signal } = caller;
    const askers = this.#waiting.get(origin) ?? new Set();
    const keys = new Set([...(this.#wanted.get(askers) ?? []), ...wants.map(keyOf)]);
    const crowded =
      keys.size > MOST_WAITING_WANTS || (askers.size === 0 && this.#waiting.size >= MOST_WAITING_SITES);
    if (crowded || signal.aborted) return Promise.resolve(false);
    this.#wanted.set(askers, keys);

    return new Promise((resolve) => {
      const withdraw = (): void => {
        asker.settle(false);
        if (this.#open?.origin === origin && !this.#isAsked(this.#open)) this.#dismiss(this.#open);
      };
      const asker: Asker = {
        caller,
        wants,
        settle: (allowed) => {
          signal.removeEventListener("abort", withdraw);
          if (askers.delete(asker) && askers.size === 0) this.#waiting.delete(origin);
          resolve(allowed);
        },
      };
      signal.addEventListener("abort", withdraw);
      this.#waiting.set(origin, askers.add(asker));
      this.#next();
    });
  }

  /** What the window with this id is to show. */
  read(id: string): { origin: string; embedded: boolean; wants: Want[] } | undefined {
    const prompt = this.#open;
    if (prompt?.id !== id || prompt.ending) return undefined;
    const askers = this.#asking(prompt);
    prompt.shown ??= new Map(askers.flatMap(({ wants }) => wants.map((want) => [keyOf(want), want])));
    const embedded = askers.some(({ caller }) => caller.frameId !== 0);
    return { origin: prompt.origin, embedded, wants: [...prompt.shown.values()] };
  }

  async answer(id: string, choice: Choice, picked?: readonly Want[]): Promise<void> {
    const prompt = this.#open;
    if (prompt?.id !== id || !prompt.shown || prompt.ending)
      throw new Error("This request is no longer open.");
    const askers = this.#asking(prompt);
    const keys = new Set(picked?.map(keyOf) ?? prompt.shown.keys());
    const isPicked = (want: Want): boolean => keys.has(keyOf(want));
    prompt.ending = true;
    try {
      await this.#events.chosen(
        choice,
        askers.map(({ caller, wants }) => ({ caller, wants: wants.filter(isPicked) })),
      );
    } catch (error) {
      // The window stays, to say what went wrong. Closing it denies.
      delete prompt.ending;
      if (prompt.windowId === undefined) this.#dismiss(prompt);
      throw error;
    }
    for (const asker of askers) asker.settle(choice !== "block" && asker.wants.every(isPicked));
    this.#close(prompt);
  }

  /** The rules or grants changed, so some askers may need no prompt any more. */
  review(): void {
    if (this.#open?.ending) return;
    for (const asker of [...this.#waiting.values()].flatMap((askers) => [...askers])) {
      const verdict = this.#events.triage(asker.caller, asker.wants);
      if (verdict !== "ask") asker.settle(verdict === "allow");
    }
    if (this.#open && !this.#isAsked(this.#open)) this.#close(this.#open);
    else this.#next();
  }

  #asking(prompt: Prompt): Asker[] {
    return [...(this.#waiting.get(prompt.origin) ?? [])].filter((asker) => speaksFor(prompt, asker));
  }

  /** Stops at the first, since a page may withdraw thousands of calls one by one. */
  #isAsked(prompt: Prompt): boolean {
    for (const asker of this.#waiting.get(prompt.origin) ?? []) if (speaksFor(prompt, asker)) return true;
    return false;
  }

  #next(): void {
    const [origin] = this.#waiting.keys();
    if (this.#open || origin === undefined) return;
    const prompt: Prompt = (this.#open = { id: crypto.randomUUID(), origin });
    // Only now, since the listener would wake the background for every window.
    browser.windows.onRemoved.addListener(this.#onRemoved);
    this.#show(prompt).catch(() => this.#dismiss(prompt));
  }

  async #show(prompt: Prompt): Promise<void> {
    const url = browser.runtime.getURL(`${PAGES.consent}#${prompt.id}`);
    const wants = this.#asking(prompt).reduce((sum, asker) => sum + asker.wants.length, 0);
    const { id } = await browser.windows.create({ url, type: "popup", ...sizeFor(wants) });
    prompt.windowId = id;
    // It may have been withdrawn, or closed, while it opened.
    await (this.#open === prompt ? browser.windows.get(id!) : browser.windows.remove(id!));
  }

  readonly #onRemoved = (windowId: number): void => {
    const prompt = this.#open;
    if (prompt?.windowId !== windowId) return;
    delete prompt.windowId;
    this.#dismiss(prompt);
  };

  /** Denies all that the site has waiting, shown or not. */
  #dismiss(prompt: Prompt): void {
    if (this.#open !== prompt || prompt.ending) return;
    prompt.ending = true;
    void this.#events
      .dismissed(prompt.origin)
      .catch(noop)
      .then(() => {
        for (const asker of this.#waiting.get(prompt.origin) ?? []) asker.settle(false);
        this.#close(prompt);
      });
  }

  #close({ windowId }: Prompt): void {
    this.#open = undefined;
    browser.windows.onRemoved.removeListener(this.#onRemoved);
    if (windowId !== undefined) browser.windows.remove(windowId).catch(noop);
    this.review();
  }
}
