// A promise or an iterator is no use behind a wrapper, so the page gets one of its own that follows it.
import { noop, soon } from "../../../page-sdk/wire/builtins.js";
import { malformed } from "../../../page-sdk/wire/decode.js";
import { DONE } from "../../../page-sdk/wire/messages.js";
import { isReadable, pullFrom } from "../../../page-sdk/wire/streams.js";
import type { Awaited } from "../../membrane/holdings.js";
import { Comparer } from "../../membrane/same.js";
import { addHook, textOf } from "./hooks.js";
import { type PageLink, PageValue, thrownBy } from "./page-value.js";
import { type Answer, type Passage, PLAIN } from "./passage.js";
import type { Symbols } from "./symbols.js";

type Step = IteratorResult<unknown>;

const END: Step = { done: true, value: undefined };

export class Twins {
  readonly #link: PageLink;
  readonly #symbols: Symbols;
  readonly #promises = new WeakMap<object, { twin: PageValue; passage: Passage }>();

  constructor(link: PageLink, symbols: Symbols) {
    this.#link = link;
    this.#symbols = symbols;
  }

  promise(promise: object, passage: Passage): PageValue {
    const link = this.#link;
    const { holdings } = link;
    const known = this.#promises.get(promise);
    if (known && new Comparer().areSameTrails(known.passage.trails, passage.trails)) return known.twin;

    let settlers: unknown[] | undefined;
    const start = addHook(holdings.handles, (args) => void (settlers ??= args));
    const twin = this.#made("promise", [textOf(start)]);
    const call = ([value, how, threw]: Answer): unknown =>
      link.ask("apply", (draft) => [
        draft.value(settlers?.[threw ? 1 : 0], PLAIN),
        "0",
        draft.list([value], how),
      ]);
    const settle = (answer: Answer): void => {
      if (!holdings.settle(awaited)) return;
      tell(answer);
    };
    const tell = (answer: Answer): void => {
      try {
        call(answer);
      } catch (error) {
        // If this fails too, the page is gone or answers with nonsense.
        void soon(() => call([error, PLAIN, true])).catch(noop);
      }
      holdings.handles.remove(start);
    };
    const awaited: Awaited = {
      trails: passage.trails,
      lapse: (error) => {
        this.#promises.delete(promise);
        // Not in the middle of a review, since it runs the page's code.
        void soon(() => tell([error, PLAIN, true]));
      },
    };
    holdings.await(awaited);
    const late = (): Passage => ({ ...passage, trails: holdings.bestOf(passage.trails) });
    Promise.resolve(promise).then(
      (value) => settle([value, late()]),
      (error: unknown) => settle(thrownBy(passage.exporter, error, late())),
    );
    this.#promises.set(promise, { twin, passage });
    return twin;
  }

  /** With `isPages`, the iterator is ended when the page lets go of it. Otherwise only once the page has read from it. */
  iterator(source: object, kind: string, passage: Passage, isPages: boolean): PageValue {
    const link = this.#link;
    const { holdings } = link;
    const now = (): Passage => ({ ...passage, trails: holdings.liveOf(passage.trails) });
    // An item stands where the iterator does, so it crosses by itself and is only then put in its step.
    const pack = ({ done, value }: Step): unknown =>
      link.ask("echo", (draft) => [draft.record({ done: !!done, value }, now())]);
    const pull = isReadable(kind) && pullFrom(source, kind);
    const advance = (more: boolean): Step => {
      const result = (source as Iterator<unknown>)[more ? "next" : "return"]?.() ?? END;
      isPages = more && !result.done;
      return result;
    };
    const step = (more: boolean): Answer => {
      const live = now();
      if (pull) {
        isPages = true;
        return [Promise.resolve(pull(more)).then((value) => pack(value === DONE ? END : { value })), live];
      }
      let result: Step;
      try {
        result = advance(more);
      } catch (error) {
        return thrownBy(passage.exporter, error, live);
      }
      return [pack(result), live];
    };
    const abandon = async (): Promise<unknown> => isPages && (pull ? pull(false) : advance(false));
    const key = this.#symbols.toPage(pull ? Symbol.asyncIterator : Symbol.iterator);
    const next = addHook(holdings.handles, () => step(true), passage.trails, abandon);
    const end = addHook(holdings.handles, () => step(false), passage.trails);
    return this.#made("iterator", [`["own",${key}]`, textOf(next), textOf(end)]);
  }

  #made(tool: string, args: string[]): PageValue {
    const made = this.#link.ask(tool, () => args);
    return made instanceof PageValue ? made : malformed();
  }
}
