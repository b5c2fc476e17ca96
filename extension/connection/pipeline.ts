// Lets a request use the answer to an earlier one in its batch. It reads the very text that the page is
// sent, so it can learn nothing that the page could not.
import { isObject } from "../../page-sdk/wire/builtins.js";
import { type Landing, walkCopy } from "../../page-sdk/wire/copies.js";
import { decode, isHandleNode, malformed } from "../../page-sdk/wire/decode.js";
import type { Encoded } from "../../page-sdk/wire/encode.js";
import { answerId, type Request } from "./requests.js";

export interface Answer {
  readonly id: number;
  /** With "retry" the page sends the request again, with values in place of answers. */
  state: "pending" | "return" | "throw" | "retry";
  encoded: Encoded | undefined;
  waiters: ((answer: Answer) => void)[] | undefined;
}

/** Characters of answers that one batch may read again. More would let short requests cause long work. */
const REREAD = 1_048_576;

/** Tags that only the page can use. */
const FOR_THE_PAGE = /\["(?:stream|like)",/;

/** A reference in an answer, before anything is looked up. */
export class Reference {
  readonly tag: unknown;
  readonly id: unknown;

  constructor(tag: unknown, id: unknown) {
    this.tag = tag;
    this.id = id;
  }
}

export class Pipeline {
  readonly #answers: Answer[] = [];
  /** Filled only when an answer is needed that is not the last, which in most batches none is. */
  #byId: Map<unknown, Answer> | undefined;
  #left = REREAD;

  add(answer: Answer): void {
    this.#answers.push(answer);
  }

  /** The answers that a request waits for: its base's first, if that is one. */
  needed({ base, needs }: Request): Answer[] {
    const answers = base < 0 ? [this.#answerTo(-base)] : [];
    for (const need of needs) {
      const id = answerId(need);
      if (id !== undefined) answers.push(this.#answerTo(id));
    }
    return answers;
  }

  /** Whether an answer is plain enough, and short enough, to be read here. */
  canRead({ state, encoded }: Answer): boolean {
    // The page has a failure already, and rejects the request with it.
    if (state !== "return" || !encoded || encoded.attachments.length > 0) return false;
    return (this.#left -= encoded.text.length) >= 0 && !FOR_THE_PAGE.test(encoded.text);
  }

  /** The batch has no more requests. One that waits must not keep the answers that it has no need of. */
  end(): void {
    this.#answers.length = 0;
    this.#byId = undefined;
  }

  #answerTo(id: unknown): Answer {
    const last = this.#answers.at(-1);
    if (last && last.id === id) return last;
    const byId = (this.#byId ??= new Map<unknown, Answer>());
    for (const answer of this.#answers.splice(0)) byId.set(answer.id, answer);
    return byId.get(id) ?? malformed("reference to an answer");
  }
}

export function settle(answer: Answer, state: Answer["state"], encoded: Encoded | undefined): void {
  const { waiters } = answer;
  answer.state = state;
  answer.encoded = encoded;
  answer.waiters = undefined;
  if (waiters) for (const waiter of waiters) waiter(answer);
}

export const nodeOf = (answer: Answer): unknown => JSON.parse(answer.encoded!.text);

/** Follows `path` into an answer. `references` counts all that the answer holds. */
export function land(answer: Answer, path: readonly string[]): Landing & { references: number } {
  const node = nodeOf(answer);
  if (isHandleNode(node)) return { value: new Reference(node[0], node[1]), rest: path, references: 1 };
  let references = 0;
  const reference = ([tag, id]: readonly unknown[]): Reference => (references++, new Reference(tag, id));
  const value = decode(node, reference, () => undefined);
  const landing = walkCopy(value, path, (object) => object instanceof Reference);
  return { ...landing, references: isObject(landing.value) ? references : 0 };
}
