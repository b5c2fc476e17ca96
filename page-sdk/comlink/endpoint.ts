import { set } from "../helpers.js";
import { refOf } from "../ref.js";
import { BridgeError } from "../wire/errors.js";
import { Loans } from "./loans.js";
import { type Message, pack, type Parcel, proxyOn, raw, thrown, unpack, type WireValue } from "./messages.js";
import { type Converter, identify, MARK, markOf } from "./proxies.js";

type Method = (...args: unknown[]) => unknown;

/** Follows a path through the bridge's own proxies only, so that it never leads into the page's prototypes. */
function walk(start: object, path: readonly string[]): object | undefined {
  let at: unknown = start;
  for (const key of path) if (!refOf((at = (at as Record<string, unknown>)[`${key}`]))) return undefined;
  return at as object;
}

function reach(start: object, path: readonly string[]): object {
  const found = walk(start, path);
  if (found) return found;
  throw new BridgeError("DENIED", `Permission denied to access property "${path.at(-1)}"`);
}

function call(start: object, path: readonly string[], args: unknown[]): unknown {
  const last = path.at(-1);
  const owner = last === "call" || last === "apply" ? reach(start, path.slice(0, -1)) : undefined;
  if (typeof owner === "function") return Reflect.apply(owner[last as "call"], owner, args);
  return (reach(start, path) as Method)(...args);
}

function reply(port: MessagePort, id: string, [wire, transfer]: Parcel): void {
  try {
    port.postMessage({ ...wire, id }, transfer);
  } catch {
    const message =
      "Comlink cannot carry this result: it is an async iterator, or holds a handle or a stream";
    port.postMessage({ ...thrown(new BridgeError("NOT_CLONEABLE", message))[0], id });
  }
}

/** All the ports that stem from one endpoint. */
class Server implements Converter {
  readonly loans = new Loans();
  /** Identifying a proxy takes a round trip, and later operations must not overtake it. */
  #queue: Promise<unknown> = Promise.resolve();

  open(target: object, closed: () => void): MessagePort {
    const { port1: port, port2 } = new MessageChannel();
    port.onmessage = ({ data }: MessageEvent<Message | null>) => {
      if (!data?.id) return;
      const answer = (outcome: Promise<Parcel>): Promise<void> =>
        outcome.catch(thrown).then((parcel) => reply(port, data.id, parcel));
      // The queue is waiting for this very answer.
      if (data.type === "GET" && Array.isArray(data.path) && data.path.at(-1) === MARK) {
        const found = walk(target, data.path.slice(0, -1));
        return reply(port, data.id, raw(found && markOf(found)));
      }
      const values = (this.#queue = this.#queue.then(
        () => this.#valuesOf(data),
        () => this.#valuesOf(data),
      ));
      const outcome = values.then((args) => this.#perform(target, data, args));
      if (data.type !== "RELEASE") return void answer(outcome);
      void answer(outcome).then(closed);
      // What is under way is still answered: the other side closes the port.
      port.onmessage = null;
    };
    return port2;
  }

  toWire = (value: unknown): Parcel =>
    refOf(value) ? proxyOn(this.open(value as object, this.loans.arrived(value as object))) : pack(value);

  fromWire = async (wire: WireValue): Promise<unknown> => (await this.#boxed(wire))[0];

  async #boxed(wire: WireValue): Promise<[unknown]> {
    return wire.type === "HANDLER" && wire.name === "proxy"
      ? identify(wire.value as MessagePort, this)
      : [unpack(wire)];
  }

  async #valuesOf({ value, argumentList = [] }: Message): Promise<unknown[]> {
    const values: unknown[] = [];
    for (const wire of value ? [value] : argumentList) values.push(...(await this.#boxed(wire)));
    return values;
  }

  async #perform(target: object, { type, path = [] }: Message, args: unknown[]): Promise<Parcel> {
    switch (type) {
      case "GET":
        return this.toWire(path.length > 0 ? await walk(target, path) : undefined);
      case "SET":
        await set(reach(target, path.slice(0, -1)), path.at(-1)!, args[0]);
        return raw(true);
      case "APPLY":
        return this.toWire(await call(target, path, args));
      case "CONSTRUCT":
        return this.toWire(await Reflect.construct(reach(target, path) as Method, args));
      case "ENDPOINT": {
        const port = this.open(target, this.loans.lend(target));
        return raw(port, port);
      }
      case "RELEASE":
        return raw(undefined);
    }
    throw new TypeError("Unknown Comlink message: the endpoint needs Comlink 4.4 or later");
  }
}

/**
 * A port for `Comlink.wrap`, in the page or transferred to a worker, with the bridge's roots as properties.
 * Everything goes through `bridge.remote`, so the page's policy applies.
 */
export function comlinkEndpoint(bridge: {
  readonly remote: object;
  on(type: "disconnect", listener: () => void): () => void;
}): MessagePort {
  if (!refOf(bridge?.remote))
    throw new TypeError("comlinkEndpoint() needs the bridge that connect() resolved to");
  const server = new Server();
  // Never undone: the ports of handles outlive the endpoint's own.
  bridge.on("disconnect", () => server.loans.forget());
  return server.open(bridge.remote, () => {});
}
