// A promise or an iterator is no use behind a wrapper, so the page gets one of its own that follows it.
import { noop } from "../../../page-sdk/wire/builtins.js";
import { malformed } from "../../../page-sdk/wire/decode.js";
import { deadObject } from "../../../page-sdk/wire/errors.js";
import { DONE } from "../../../page-sdk/wire/messages.js";
import { isStream, pullFrom } from "../../../page-sdk/wire/streams.js";
import type { Permit } from "../../gate/route.js";
import { type Passage, PLAIN, thrownBy } from "./draft.js";
import type { Link } from "./link.js";
import { PageValue } from "./page-value.js";

/** What was started goes on only while its permit holds. */
type Later = Passage & { readonly permit: Permit };

type Step = IteratorResult<unknown>;

const END: Step = { done: true, value: undefined };

/** A result with the rights that it crosses with. */
export type Answer = [value: unknown, passage: Passage, threw?: boolean];

const holds = ({ permit, routes }: Later): boolean =>
  permit.holds() && routes.some((route) => !route.revoked);

export class Twins {
  readonly #link: Link;
  readonly #promises = new WeakMap<object, { twin: PageValue; path: string | undefined; later: Later }>();
  /** Promises that the page waits for. */
  readonly #waiting = new Map<() => void, Later>();

  constructor(link: Link) {
    this.#link = link;
  }

  get pending(): number {
    return this.#waiting.size;
  }

  /** The page's twin of a promise that may no longer be awaited finds its hook dead, and rejects. */
  review(): void {
    for (const [stop, later] of this.#waiting) if (!holds(later)) stop();
  }

  promise(promise: object, later: Later): PageValue {
    const link = this.#link;
    const path = later.routes[0]?.text;
    const known = this.#promises.get(promise);
    if (known && known.path === path && holds(known.later)) return known.twin;

    let settlers: unknown[] | undefined;
    const start = link.hook((args) => void (settlers ??= args), later.routes);
    const settle = (index: number, [value, passage]: Answer): void => {
      const call = (settler: unknown, answer: Answer): unknown =>
        link.ask("apply", (draft) => [draft.value(settler, PLAIN), "0", draft.list([answer[0]], answer[1])]);
      try {
        if (!holds(later)) throw deadObject();
        call(settlers?.[index], [value, passage]);
      } catch (error) {
        call(settlers?.[1], [error, PLAIN]);
      }
    };
    const twin = this.#made("promise", [start.text]);
    const stop = (): void => {
      this.#waiting.delete(stop);
      start.remove();
    };
    this.#waiting.set(stop, later);
    void Promise.resolve(promise)
      .then(
        (value) => settle(0, [value, later]),
        (error: unknown) => settle(1, thrownBy(later.exporter, error, later)),
      )
      // The page is gone, or answers with nonsense.
      .catch(noop)
      .finally(stop);
    this.#promises.set(promise, { twin, path, later });
    return twin;
  }

  iterator(source: object, kind: string, later: Later): PageValue {
    const link = this.#link;
    // An item stands where the iterator does, so it crosses by itself and is only then put in its step.
    const pack = ({ done, value }: Step): unknown => {
      if (!holds(later)) throw deadObject();
      return link.ask("echo", (draft) => [draft.record({ done: !!done, value }, later)]);
    };
    const pull = isStream(kind) && pullFrom(source, kind);
    const step = (more: boolean): Answer => {
      if (!holds(later)) throw deadObject();
      if (pull) {
        const item = Promise.resolve(pull(more));
        return [item.then((value) => pack(value === DONE ? END : { value })), later];
      }
      let result: Step;
      try {
        result = (source as Iterator<unknown>)[more ? "next" : "return"]?.() ?? END;
      } catch (error) {
        return [...thrownBy(later.exporter, error, later), true];
      }
      return [pack(result), later];
    };
    const key = link.incoming.symbols.toPage(pull ? Symbol.asyncIterator : Symbol.iterator);
    const hooks = [true, false].map((more) => link.hook(() => step(more), later.routes).text);
    return this.#made("iterator", [`["own",${key}]`, ...hooks]);
  }

  #made(tool: string, args: string[]): PageValue {
    const made = this.#link.ask(tool, () => args);
    return made instanceof PageValue ? made : malformed();
  }
}
