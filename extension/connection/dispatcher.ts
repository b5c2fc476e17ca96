// Takes a page's requests to the gate, and their outcomes back.
import { attempt, isObject, NONE } from "../../page-sdk/wire/builtins.js";
import { notAHandle } from "../../page-sdk/wire/copies.js";
import { malformed } from "../../page-sdk/wire/decode.js";
import type { Encoded } from "../../page-sdk/wire/encode.js";
import { BridgeError, overLimit } from "../../page-sdk/wire/errors.js";
import { DONE } from "../../page-sdk/wire/messages.js";
import { BodiesUnread } from "../../page-sdk/wire/web-encode.js";
import { type Arguments, type Operation, type Outcome, plain, type Target } from "../gate/parts/operation.js";
import { sizeOf } from "../gate/parts/page-data.js";
import type { Handle } from "../membrane/handles.js";
import type { Holdings } from "../membrane/holdings.js";
import { permissionDenied } from "../policy/deny.js";
import type { Outbox } from "./outbox.js";
import { type Answer, land, nodeOf, type Pipeline, Reference, settle } from "./pipeline.js";
import { answerId, detached, readRequest, type Request } from "./requests.js";
import { type Fail, Task } from "./task.js";
import type { Attachments } from "./transport.js";
import { inTurn } from "./turns.js";
import { type Crossing, type Incoming, newIncoming } from "./values/crossing.js";

const LARGEST_REQUEST = 65_536;

const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  isObject(value) && typeof (value as { then?: unknown }).then === "function";

const isPending = ({ state }: Answer): boolean => state === "pending";

export class Dispatcher {
  /** Ids that will be restored once consent is given. */
  readonly restoring = new Map<number, Promise<unknown>>();
  readonly #holdings: Holdings;
  readonly #crossing: Crossing;
  readonly #outbox: Outbox;
  readonly #pending = new Set<Task>();
  readonly #fail: Fail = (task, error) => {
    if (task.state === "pending") this.#end(task, "throw", this.#crossing.failureToPage(error));
  };

  constructor(holdings: Holdings, crossing: Crossing, outbox: Outbox) {
    this.#holdings = holdings;
    this.#crossing = crossing;
    this.#outbox = outbox;
  }

  get pending(): number {
    return this.#pending.size;
  }

  accept(
    id: number,
    message: readonly unknown[],
    attachments: Attachments | undefined,
    pipeline: Pipeline,
  ): void {
    const { membrane, budget } = this.#holdings;
    const { limits } = membrane;
    let request: Request;
    let needed: readonly Answer[];
    try {
      if (!budget.take()) throw overLimit("rate", limits.rate);
      if (this.#pending.size >= limits.inFlight) throw overLimit("inFlight", limits.inFlight);
      budget.requireRoom();
      request = readRequest(message, attachments, limits);
      needed = request.base < 0 || request.needs.length > 0 ? pipeline.needed(request) : NONE;
    } catch (error) {
      return this.refuse(id, error, pipeline);
    }
    const task = this.#open(id, pipeline);
    const restoring = request.base > 0 ? this.restoring.get(request.base) : undefined;
    try {
      if (restoring || needed.some(isPending)) {
        this.#hold(task, detached(request), needed);
        this.#startLater(task, pipeline, restoring);
      } else if (needed.every((answer) => pipeline.canRead(answer))) this.#start(task, request, needed);
      else this.#end(task, "retry", undefined);
    } catch (error) {
      this.#fail(task, error);
    }
    if (task.state === "pending") this.#pending.add(task);
  }

  refuse(id: number, error: unknown, pipeline: Pipeline): void {
    this.#fail(this.#open(id, pipeline), error);
  }

  close(): void {
    for (const task of this.#pending) {
      task.state = "retry";
      task.onEnd = undefined;
      this.#letGo(task);
    }
    this.#pending.clear();
  }

  #open(id: number, pipeline: Pipeline): Task {
    const task = new Task(id, this.#fail);
    pipeline.add(task);
    return task;
  }

  #hold(task: Task, request: Request, needed: readonly Answer[]): void {
    const bytes = sizeOf(request) + 64 * needed.length;
    this.#holdings.budget.keep(bytes);
    task.held = { request, needed };
    task.bytes += bytes;
  }

  #letGo(task: Task): void {
    this.#holdings.budget.free(task.bytes);
    task.bytes = 0;
    task.held = undefined;
  }

  /** Starts a held task once its answers have come and its handle is restored. */
  #startLater(task: Task, pipeline: Pipeline, restoring: Promise<unknown> | undefined): void {
    const { budget, caller } = this.#holdings;
    let waiting = task.held!.needed.length + (restoring ? 1 : 0);
    const arrived = (answer?: Answer): void => {
      if (!task.held) return;
      if (answer && !pipeline.canRead(answer)) return this.#end(task, "retry", undefined);
      // The task keeps each answer until it has them all.
      const bytes = answer?.encoded!.text.length ?? 0;
      budget.keep(bytes);
      task.bytes += bytes;
      if (--waiting > 0) return;
      const { request, needed } = task.held;
      this.#letGo(task);
      this.#start(task, request, needed);
    };
    // In a turn, so that a long chain can neither overflow the stack nor keep other origins waiting.
    const resume = (answer?: Answer): void =>
      inTurn(caller.origin, () => {
        try {
          arrived(answer);
        } catch (error) {
          this.#fail(task, error);
        }
        return true;
      });
    for (const answer of task.held!.needed) {
      if (answer.state === "pending") (answer.waiters ??= []).push(resume);
      else arrived(answer);
    }
    void restoring?.then(() => resume());
  }

  #start(task: Task, request: Request, needed: readonly Answer[]): void {
    const { gate, handles } = this.#holdings;
    let { path } = request;
    let base: unknown = request.base;
    if (request.base < 0) {
      const { value, rest, references } = land(needed[0]!, path);
      const isHandle = value instanceof Reference && value.tag !== "callback";
      if (request.operation === "get" && rest.length === 0) {
        return references > 0 ? this.#end(task, "retry", undefined) : this.#finish(task, plain(value));
      }
      if (!isHandle) throw notAHandle();
      base = value.id;
      path = rest;
    }
    const incoming = newIncoming();
    task.read = true;
    const values = this.#arguments(request, request.base < 0 ? needed.slice(1) : needed, incoming);
    const handle = base === 0 ? undefined : handles.get(base);
    if (request.operation === "request") return this.#request(task, values[0]);
    if (request.operation === "pull") return this.#pull(task, handle, values, incoming);
    if (handle?.pull) throw permissionDenied(path.at(-1));

    const outcome = gate.run(handle ?? gate.roots, path, this.#operation(task, request, values, incoming));
    if (!(outcome instanceof Promise)) return this.#await(task, outcome);
    outcome.then((decided) => this.#await(task, decided)).catch((error: unknown) => this.#fail(task, error));
  }

  #arguments(
    { args, needs, attachments }: Request,
    answers: readonly Answer[],
    incoming: Incoming,
  ): unknown[] {
    if (args === undefined) return [];
    // Only the array tag: a handle or a sparse array here would be read as the list of arguments.
    if (!Array.isArray(args) || !Array.isArray(args[0])) malformed("list of arguments");
    // JSON's own primitives need no decoding.
    if (needs.length === 0 && !args[0].some(isObject)) return args[0];
    let next = 0;
    const known = needs.map((need) =>
      answerId(need) === undefined
        ? this.#crossing.fromPage(need, attachments, incoming)
        : this.#crossing.fromPage(nodeOf(answers[next++]!), undefined, incoming, [], true),
    );
    return this.#crossing.fromPage(args, attachments, incoming, known) as unknown[];
  }

  #operation(
    task: Task,
    { operation: type, id }: Request,
    values: unknown[],
    { wrappers, callbacks }: Incoming,
  ): Operation {
    if (type !== "set" && type !== "call" && type !== "apply" && type !== "new")
      return { type: type as "get" };
    let self: Target | undefined;
    if (type === "apply") {
      const given = values.shift();
      // Anything but a wrapper is ignored: `this` is never an object that the page made.
      const index = wrappers.findIndex((wrapper) => wrapper.value === given);
      if (index >= 0) [self] = wrappers.splice(index, 1);
    }
    const args: Arguments = {
      values,
      wrappers,
      admit: (yields, callee) => {
        if (callbacks.length === 0) return;
        task.onEnd = this.#holdings.admit({ requestId: id, values, callbacks, yields, callee });
      },
    };
    return type === "set" ? { type, args } : { type: type === "new" ? type : "call", args, self };
  }

  #request(task: Task, rights: unknown): void {
    const { budget, gate, caller, membrane } = this.#holdings;
    // The handler may keep them for as long as a prompt is open.
    const bytes = sizeOf(rights, LARGEST_REQUEST);
    if (bytes > LARGEST_REQUEST)
      throw new BridgeError("BAD_POLICY", "Bad request([{ path, actions }]): it is too large");
    budget.keep(bytes);
    task.bytes += bytes;
    const from = {
      caller,
      get root() {
        return gate.terms.root;
      },
    };
    void attempt(
      membrane.onRequest?.bind(undefined, from, rights) ?? (() => false),
      (given) => this.#finish(task, plain(given === true)),
      (error: unknown) => this.#fail(task, error),
    );
  }

  #pull(task: Task, handle: Handle | undefined, [step, value]: unknown[], incoming: Incoming): void {
    if (!handle?.pull) throw permissionDenied();
    const { budget, callbacks, gate } = this.#holdings;
    const trails = this.#holdings.liveOf(handle.trails);
    // A chunk, or the reason for an end. It rests on the permission that gave the stream.
    if (value !== undefined) {
      gate.accept(incoming.wrappers);
      callbacks.useAll(incoming.callbacks, trails);
      const bytes = sizeOf(value);
      budget.keep(bytes);
      task.bytes += bytes;
    }
    const pulled = handle.pull(step === "close" ? step : step === true, value);
    this.#await(task, { value: pulled, trails, threw: false, source: "result" });
  }

  #await(task: Task, outcome: Outcome): void {
    if (task.state !== "pending") return;
    const { value, source, trails } = outcome;
    if (
      outcome.threw ||
      trails.length === 0 ||
      !(source === "result" ? isThenable(value) : value instanceof Promise)
    ) {
      return this.#finish(task, outcome);
    }
    this.#watch(task, trails);
    Promise.resolve(value).then(
      (result) => this.#finish(task, this.#late(outcome, result)),
      (error: unknown) =>
        this.#finish(task, { ...this.#late(outcome, error), threw: true, source: "result" }),
    );
  }

  /** The outcome as it stands once its value has come. */
  #late(outcome: Outcome, value: unknown): Outcome {
    return { ...outcome, value, trails: this.#holdings.bestOf(outcome.trails) };
  }

  /** Fails the task if the page loses the right to its result meanwhile. */
  #watch(task: Task, trails: Outcome["trails"]): void {
    task.trails = trails;
    this.#holdings.await(task);
  }

  #finishOnceRead(task: Task, outcome: Outcome, unread: BodiesUnread): void {
    if (task.trails.length === 0 && outcome.trails.length > 0) this.#watch(task, outcome.trails);
    unread.afterReading(() => this.#finish(task, this.#late(outcome, outcome.value), false));
  }

  #finish(task: Task, outcome: Outcome, mayWait = true): void {
    if (task.state !== "pending") return;
    if (outcome.threw) {
      const value = this.#holdings.sources.censor(outcome.value);
      return this.#end(task, "throw", this.#crossing.errorToPage({ ...outcome, value }));
    }
    if (outcome.warning) this.#outbox.send(JSON.stringify(["warn", outcome.warning]));
    let encoded: Encoded | undefined;
    try {
      encoded = outcome.value === DONE ? undefined : this.#crossing.toPage(outcome);
    } catch (error) {
      if (mayWait && error instanceof BodiesUnread) return this.#finishOnceRead(task, outcome, error);
      return this.#finish(task, { ...outcome, value: error, threw: true, source: "result" });
    }
    this.#end(task, "return", encoded);
  }

  #end(task: Task, state: Answer["state"], encoded: Encoded | undefined): void {
    this.#pending.delete(task);
    if (task.bytes > 0) this.#letGo(task);
    if (task.trails.length > 0) this.#holdings.settle(task);
    task.onEnd?.(state === "return");
    // A later request may keep this one for its answer.
    task.trails = NONE;
    task.onEnd = undefined;
    this.#outbox.send(this.#answerText(task, state, encoded), encoded?.attachments);
    settle(task, state, encoded);
  }

  #answerText({ id, read }: Task, state: Answer["state"], encoded: Encoded | undefined): string {
    if (!encoded) return `["${state}",${id}]`;
    if (state === "throw") return `["throw",${id},${encoded.text}${read ? "" : ",true"}]`;
    return this.#crossing.revision > 0 ? `[${id},${encoded.text}]` : `["return",${id},${encoded.text}]`;
  }
}
