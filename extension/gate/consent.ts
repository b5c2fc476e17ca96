// Questions to the user. An operation that has to wait for an answer starts over once it has one, since the
// policy or the objects may have changed meanwhile.
import type { Action } from "../policy/types.js";
import type { Caller } from "./parts/caller.js";
import type { Held } from "./parts/held.js";
import type { AskHandler, Costs } from "./parts/operation.js";
import type { Trail } from "./trail.js";

export interface Asking {
  readonly action: Action;
  readonly path: string;
  readonly trail: Trail;
  /** Whether the operation would now be refused whatever the answer. */
  isMoot(): boolean;
}

/** Whether consent is given. Where the answer has to wait, it throws, which only `Consent` catches. */
export type Ask = (asking: Asking) => boolean;

class Wait {
  /** Cleared when the wait ends, so that a question that is never answered holds none of the page's data. */
  open: (Held & { asking: Asking; resume(answer: boolean | undefined): void }) | undefined;
}

function failed(error: unknown): false {
  console.error("cowbridge: the onAsk handler failed, which denies", error);
  return false;
}

/** One connection's operations that wait for an answer. */
export class Consent {
  readonly #handler: AskHandler;
  readonly #caller: Caller;
  readonly #costs: Costs;
  readonly #waits = new Set<Wait>();

  constructor(handler: AskHandler, caller: Caller, costs: Costs) {
    this.#handler = handler;
    this.#caller = caller;
    this.#costs = costs;
  }

  /** One operation never asks the same question twice. */
  run<Result>(
    operation: (ask: Ask) => Result,
    held: () => Held,
    answers?: Map<string, boolean>,
  ): Result | Promise<Result> {
    let resumed: Promise<Result> | undefined;
    const ask: Ask = (asking) => {
      const known = (answers ??= new Map<string, boolean>());
      const key = `${asking.action} ${asking.path}`;
      if (known.has(key)) return known.get(key)!;
      const { bytes: dataBytes, trails: dataTrails } = held();
      const [bytes, trails] = [512 + 2 * key.length + dataBytes, [asking.trail, ...dataTrails]];
      this.#costs.keep(bytes, trails);
      const answer = this.#put(asking);
      if (!(answer instanceof Wait)) {
        this.#costs.free(bytes, trails);
        known.set(key, answer);
        return answer;
      }
      resumed = new Promise<boolean | undefined>(
        (resume) => (answer.open = { asking, bytes, trails, resume }),
      ).then((given) => this.run(operation, held, given === undefined ? known : known.set(key, given)));
      throw answer;
    };
    try {
      return operation(ask);
    } catch (error) {
      if (error instanceof Wait) return resumed!;
      throw error;
    }
  }

  /** Starts over, with no answer, each operation that can only be refused now. */
  review(): void {
    for (const wait of this.#waits) if (wait.open?.asking.isMoot()) this.#end(wait, undefined);
  }

  #put({ action, path }: Asking): boolean | Wait {
    let answer: unknown;
    try {
      answer = this.#handler({ caller: this.#caller, path, action });
    } catch (error) {
      return failed(error);
    }
    if (typeof answer !== "object") return answer === true;
    const wait = new Wait();
    this.#waits.add(wait);
    void Promise.resolve<unknown>(answer)
      .catch(failed)
      .then((given) => this.#end(wait, given === true));
    return wait;
  }

  #end(wait: Wait, answer: boolean | undefined): void {
    if (!this.#waits.delete(wait)) return;
    const { bytes, trails, resume } = wait.open!;
    wait.open = undefined;
    this.#costs.free(bytes, trails);
    resume(answer);
  }
}
