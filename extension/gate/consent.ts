import type { Action } from "../policy/types.js";
import type { Caller } from "./caller.js";
import type { AskHandler } from "../membrane/membrane.js";

/** Whether consent is given. Where the answer has to wait, it throws, and the operation starts over. */
export type Answers = (action: Action, path: string) => boolean;

class Waiting {
  readonly until: Promise<unknown>;

  constructor(until: Promise<unknown>) {
    this.until = until;
  }
}

function failed(error: unknown): false {
  console.error("cowbridge: the onAsk handler failed, which denies", error);
  return false;
}

/** Runs `operation`, and again after each answer that it had to wait for, since the policy may have changed. */
export function withConsent<Result>(
  ask: AskHandler,
  caller: Caller,
  operation: (answers: Answers) => Result,
): Result | Promise<Result> {
  let known: Map<string, boolean> | undefined;

  const answers: Answers = (action, path) => {
    const key = `${action} ${path}`;
    const given = (known ??= new Map<string, boolean>());
    if (!given.has(key)) {
      let answer: unknown;
      try {
        answer = ask({ caller, path, action });
      } catch (error) {
        answer = failed(error);
      }
      if (typeof answer === "object") {
        const settled = Promise.resolve(answer as unknown).catch(failed);
        throw new Waiting(settled.then((value) => given.set(key, value === true)));
      }
      given.set(key, answer === true);
    }
    return given.get(key)!;
  };

  const attempt = (): Result | Promise<Result> => {
    try {
      return operation(answers);
    } catch (error) {
      if (error instanceof Waiting) return error.until.then(attempt);
      throw error;
    }
  };
  return attempt();
}
