import type { Client } from "./client.js";
import { type Pinned, Request } from "./request.js";
import { each, onArray, push, SafeMap } from "./wire/builtins.js";
import { deadObject } from "./wire/errors.js";

interface Listener {
  request: Request;
  rootPath: readonly string[] | undefined;
}

/** The `addListener` calls that the host confirmed, kept so that the next host gets them too. */
export class Listeners {
  #client: Client;
  #byRequest = new SafeMap<number, Listener>();
  #restoring = 0;
  #onRestored: (() => void) | undefined;

  constructor(client: Client) {
    this.#client = client;
  }

  get any(): boolean {
    return this.#byRequest.size > 0;
  }

  uses(callback: Pinned): boolean {
    let found = false;
    this.#byRequest.forEach(({ request }) => (found ||= onArray(request.args.pinned, "includes", callback)));
    return found;
  }

  add(request: Request, rootPath: readonly string[] | undefined): void {
    this.#byRequest.set(request.id, { request, rootPath });
  }

  remove(id: number): void {
    this.#byRequest.delete(id);
  }

  /** Queues each again, ahead of the page's own calls. One that cannot come back is an "error" event. */
  restore(): void {
    const client = this.#client;
    const requests: Request[] = [];
    this.#byRequest.forEach(({ request, rootPath }) =>
      push(requests, new Request(request.operation, undefined, rootPath ?? [], request.args)),
    );
    this.#byRequest.clear();
    client.session.outbox.addFirst(requests);
    each(requests, (request) => {
      request.repeatable = client.report(request);
      this.#restoring++;
      push(request.watchers, () => --this.#restoring || this.#restored());
      if (!request.path.length) request.settle(true, deadObject());
    });
  }

  whenRestored(task: () => void): void {
    this.#onRestored = task;
    if (!this.#restoring) this.#restored();
  }

  #restored(): void {
    const task = this.#onRestored;
    this.#onRestored = undefined;
    if (this.#client.session.isUp) task?.();
  }
}
