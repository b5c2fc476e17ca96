import { NONE } from "../../page-sdk/wire/builtins.js";
import type { Encoded } from "../../page-sdk/wire/encode.js";
import type { Trail } from "../gate/trail.js";
import type { Awaited, OnEnd } from "../membrane/holdings.js";
import type { Answer } from "./pipeline.js";
import type { Request } from "./requests.js";

export type Fail = (task: Task, error: unknown) => void;

/** One request, from its arrival until it is answered. A burst keeps many, so each is a single object. */
export class Task implements Answer, Awaited {
  readonly id: number;
  state: Answer["state"] = "pending";
  encoded: Encoded | undefined;
  waiters: Answer["waiters"];
  /** Set while it waits for earlier answers, or for its handle to be restored. */
  held: { readonly request: Request; readonly needed: readonly Answer[] } | undefined;
  /** What it keeps of the page's data while it waits. */
  bytes = 0;
  /** Those of its result, while privileged code works on that. */
  trails: readonly Trail[] = NONE;
  /** Its arguments were decoded, so its callbacks are counted. */
  read = false;
  /** Runs before the answer is sent. */
  onEnd: OnEnd | undefined;
  readonly #fail: Fail;

  constructor(id: number, fail: Fail) {
    this.id = id;
    this.#fail = fail;
  }

  lapse(error: unknown): void {
    this.#fail(this, error);
  }
}
