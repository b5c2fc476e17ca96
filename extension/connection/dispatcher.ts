// Takes a page's requests to the gate, and their outcomes back.
import { attempt, isObject, NONE } from "../../page-sdk/wire/builtins.js";
import { notAHandle } from "../../page-sdk/wire/copies.js";
import { malformed } from "../../page-sdk/wire/decode.js";
import type { Encoded } from "../../page-sdk/wire/encode.js";
import { deadObject, overLimit } from "../../page-sdk/wire/errors.js";
import { DONE } from "../../page-sdk/wire/messages.js";
import { permissionDenied } from "../policy/deny.js";
import { type Crossing, type Incoming, newIncoming } from "../membrane/crossing.js";
import type { Gate } from "../gate/gate.js";
import type { Handle, HandleTable } from "../membrane/handles.js";
import type { Attachments } from "./link.js";
import type { Membrane } from "../membrane/membrane.js";
import { type Arguments, type Operation, type Outcome, plain, type Reach } from "../gate/operation.js";
import type { Outbox } from "./outbox.js";
import { type Answer, land, nodeOf, type Pipeline, Reference, settle } from "./pipeline.js";
import type { Budget } from "../membrane/rates.js";
import { answerId, readRequest, type Request } from "./requests.js";
import type { Permit } from "../gate/route.js";
import { masked } from "../gate/sent-back.js";
import type { Subscriptions } from "../membrane/subscriptions.js";

/** One request, from its arrival until it is answered. */
interface Task {
  readonly answer: Answer;
  /** Set once privileged code has started. Its result is withheld if this stops holding. */
  permit: Permit | undefined;
  /** Its arguments were decoded, so its callbacks are counted. */
  read: boolean;
  /** A callback or stream of it goes on after its answer. */
  lasts: boolean;
  /** Its permit is that of the call which gave the stream. */
  pulls: boolean;
  /** Runs before the answer is sent. */
  onEnd: ((succeeded: boolean) => void) | undefined;
}

export interface DispatcherParts {
  readonly membrane: Membrane;
  readonly budget: Budget;
  readonly gate: Gate;
  readonly handles: HandleTable;
  readonly crossing: Crossing;
  readonly subscriptions: Subscriptions;
  readonly outbox: Outbox;
}

const lapse = (permit: Permit): Error => (permit.route.revoked ? deadObject() : permissionDenied());

const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  isObject(value) && typeof (value as { then?: unknown }).then === "function";

export class Dispatcher {
  readonly #parts: DispatcherParts;
  readonly #pending = new Set<Task>();
  /** Requests whose answers have come. A queue, so that a long chain cannot overflow the stack. */
  #ready: (() => void)[] | undefined;

  constructor(parts: DispatcherParts) {
    this.#parts = parts;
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
    const { membrane, budget, handles } = this.#parts;
    const { limits } = membrane;
    let request: Request;
    let needed: readonly Answer[];
    try {
      if (!budget.take()) throw overLimit("rate", limits.rate);
      if (this.#pending.size >= limits.inFlight) throw overLimit("inFlight", limits.inFlight);
      request = readRequest(message, attachments, limits);
      needed = request.base < 0 || request.needs.length > 0 ? pipeline.needed(request) : NONE;
    } catch (error) {
      return this.refuse(id, error, pipeline);
    }
    const task = newTask(id, pipeline);
    const restoring = request.base > 0 ? handles.restoring.get(request.base) : undefined;
    if (restoring || needed.length > 0) this.#startLater(task, request, needed, pipeline, restoring);
    else this.#tryStart(task, request, needed);
    if (task.answer.state === "pending") this.#pending.add(task);
  }

  refuse(id: number, error: unknown, pipeline: Pipeline): void {
    this.#fail(newTask(id, pipeline), error);
  }

  /** Fails the calls and pulls that the policy no longer allows, without waiting for them. */
  review(): void {
    for (const task of this.#pending)
      if (task.permit?.holds() === false) this.#fail(task, lapse(task.permit));
  }

  close(): void {
    for (const task of this.#pending) task.answer.state = "retry";
    this.#pending.clear();
  }

  /** Starts a task once its answers have come and its handle is restored. */
  #startLater(
    task: Task,
    request: Request,
    needed: readonly Answer[],
    pipeline: Pipeline,
    restoring: Promise<unknown> | undefined,
  ): void {
    let waiting = 1;
    const start = (): void => {
      if (--waiting > 0 || task.answer.state !== "pending") return;
      if (pipeline.canRead(needed)) this.#tryStart(task, request, needed);
      else this.#end(task, "retry", undefined);
    };
    for (const answer of needed) {
      if (answer.state !== "pending") continue;
      waiting++;
      (answer.waiters ??= []).push(start);
    }
    if (restoring) void restoring.then(start);
    else start();
  }

  #tryStart(task: Task, request: Request, needed: readonly Answer[]): void {
    try {
      this.#start(task, request, needed);
    } catch (error) {
      this.#fail(task, error);
    }
  }

  #start(task: Task, request: Request, needed: readonly Answer[]): void {
    const { gate, handles } = this.#parts;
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
    if (request.operation === "pull") return this.#pull(task, handle, values[0] === true);
    if (handle?.stream) throw permissionDenied(path.at(-1));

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
    const { crossing } = this.#parts;
    let next = 0;
    const known = needs.map((need) =>
      answerId(need) === undefined
        ? crossing.fromPage(need, attachments, incoming)
        : crossing.fromPage(nodeOf(answers[next++]!), undefined, incoming, [], true),
    );
    return crossing.fromPage(args, attachments, incoming, known) as unknown[];
  }

  #operation(task: Task, { operation: type, id }: Request, values: unknown[], incoming: Incoming): Operation {
    if (type !== "set" && type !== "call" && type !== "apply" && type !== "new")
      return { type: type as "get" };
    let receiver: Reach | undefined;
    if (type === "apply") {
      const self = values.shift();
      // Anything but a wrapper is ignored: `this` is never an object that the page made.
      const index = incoming.wrappers.findIndex((wrapper) => wrapper.value === self);
      if (index >= 0) [receiver] = incoming.wrappers.splice(index, 1);
    }
    const args: Arguments = {
      values,
      wrappers: incoming.wrappers,
      admit: (permit, route, target) => {
        task.permit = permit;
        permit.args = values;
        if (incoming.callbacks.length === 0) return;
        task.lasts = true;
        task.onEnd = this.#parts.subscriptions.admit(
          id,
          incoming.callbacks,
          values,
          { permit, route },
          target,
        );
      },
    };
    return type === "set" ? { type, args } : { type: type === "new" ? type : "call", args, receiver };
  }

  #request(task: Task, rights: unknown): void {
    const { gate, membrane } = this.#parts;
    void attempt(
      () => membrane.onRequest?.(gate, rights),
      (given) => this.#finish(task, plain(given === true)),
      (error: unknown) => this.#fail(task, error),
    );
  }

  #pull(task: Task, handle: Handle | undefined, more: boolean): void {
    if (!handle?.stream) throw permissionDenied();
    const { pull, permit } = handle.stream;
    if (!permit.holds()) throw lapse(permit);
    task.pulls = true;
    this.#await(task, { value: pull(more), routes: handle.routes, threw: false, source: "result", permit });
  }

  #await(task: Task, outcome: Outcome): void {
    const { value, source, permit } = outcome;
    if (outcome.threw || !permit || !(source === "result" ? isThenable(value) : value instanceof Promise)) {
      return this.#finish(task, outcome);
    }
    task.permit = permit;
    Promise.resolve(value).then(
      (result) => this.#finish(task, { ...outcome, value: result }),
      (error: unknown) => this.#finish(task, { ...outcome, value: error, threw: true, source: "result" }),
    );
  }

  #finish(task: Task, outcome: Outcome): void {
    if (task.answer.state !== "pending") return;
    const { crossing, gate, outbox, handles } = this.#parts;
    const { streams } = handles;
    if (outcome.threw)
      return this.#end(
        task,
        "throw",
        crossing.errorToPage({ ...outcome, value: gate.sources.censor(outcome.value) }),
      );
    if (outcome.warning) outbox.send(JSON.stringify(["warn", outcome.warning]));
    let encoded: Encoded | undefined;
    try {
      encoded = outcome.value === DONE ? undefined : crossing.toPage(outcome);
    } catch (error) {
      return this.#finish(task, { ...outcome, value: error, threw: true, source: "result" });
    }
    task.lasts ||= handles.streams > streams;
    this.#end(task, "return", encoded);
  }

  #fail(task: Task, error: unknown): void {
    if (task.answer.state === "pending") this.#end(task, "throw", this.#parts.crossing.failureToPage(error));
  }

  #end(task: Task, state: Answer["state"], encoded: Encoded | undefined): void {
    this.#pending.delete(task);
    task.onEnd?.(state === "return");
    const { permit } = task;
    if (permit?.args && !task.pulls)
      permit.args = task.lasts ? (masked(permit.args) as unknown[]) : undefined;
    const unread = state === "throw" && !task.read ? ",true" : "";
    const text = `["${state}",${task.answer.id}${encoded ? `,${encoded.text}` : ""}${unread}]`;
    this.#parts.outbox.send(text, encoded?.attachments);
    settle(task.answer, state, encoded, this.#resume);
  }

  readonly #resume = (start: () => void): void => {
    if (this.#ready) return void this.#ready.push(start);
    this.#ready = [start];
    for (const next of this.#ready) next();
    this.#ready = undefined;
  };
}

const newTask = (id: number, pipeline: Pipeline): Task => ({
  answer: pipeline.open(id),
  permit: undefined,
  read: false,
  lasts: false,
  pulls: false,
  onEnd: undefined,
});
