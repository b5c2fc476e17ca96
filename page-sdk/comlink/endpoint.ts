import { set } from "../helpers.js";
import { refOf } from "../client/ref.js";
import { BridgeError } from "../wire/errors.js";
import { Loans } from "./loans.js";
import { type Message, pack, type Parcel, proxyOn, raw, thrown, unpack, type WireValue } from "./messages.js";
import { type Converter, identify, MARK, markOf } from "./proxies.js";

type Method = (...args: unknown[]) => unknown;

/** A request, ready to be sent. */
interface Prepared {
  args: unknown[];
  /** For a path that ends in `call` or `apply`: what it is read from, if the page may know. */
  owner?: "function" | "object" | "hidden";
}

/** Every key is a member's name, so a path never leads into the page's prototypes or a proxy's own methods. */
const walk = (start: object, path: readonly string[]): object =>
  path.reduce((ref, key) => ref.child(`${key}`), refOf(start)!).proxy;

const isCallOrApply = (key: unknown): key is "call" | "apply" => key === "call" || key === "apply";

/** Comlink sends `add.call(…)` as it sends a method named `call`. Only the extension can tell which it is. */
async function ownerOf(start: object, path: readonly string[]): Promise<Prepared["owner"]> {
  const owner = await Promise.resolve(walk(start, path.slice(0, -1))).catch(() => undefined);
  if (owner === undefined) return "hidden";
  return typeof owner === "function" ? "function" : "object";
}

async function call(start: object, path: readonly string[], { args, owner }: Prepared): Promise<unknown> {
  const callOwner = (): unknown =>
    Reflect.apply(Function.prototype[path.at(-1) as "call"], walk(start, path.slice(0, -1)), args);
  if (owner === "function") return callOwner();
  try {
    return await (walk(start, path) as Method)(...args);
  } catch (error) {
    // A function that the page may call but not read.
    if (owner === "hidden" && (error as BridgeError | undefined)?.code === "DENIED") return callOwner();
    throw error;
  }
}

function reply(port: MessagePort, id: string, [wire, transfer]: Parcel): void {
  try {
    port.postMessage({ ...wire, id }, transfer);
  } catch {
    const message =
      "Comlink cannot carry this result: it cannot be cloned, as an async iterator or a Response cannot, or holds a handle or a stream";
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
        return reply(port, data.id, raw(markOf(walk(target, data.path.slice(0, -1)))));
      }
      const prepare = (): Promise<Prepared> => this.#prepare(target, data);
      const prepared = this.#queue.then(prepare, prepare);
      this.#queue = prepared;
      const outcome = prepared.then((request) => this.#perform(target, data, request));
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

  async #prepare(target: object, { type, path = [], value, argumentList = [] }: Message): Promise<Prepared> {
    const args: unknown[] = [];
    for (const wire of value ? [value] : argumentList) args.push(...(await this.#boxed(wire)));
    const isAmbiguous = type === "APPLY" && isCallOrApply(path.at(-1));
    return isAmbiguous ? { args, owner: await ownerOf(target, path) } : { args };
  }

  async #perform(target: object, { type, path = [] }: Message, prepared: Prepared): Promise<Parcel> {
    const { args } = prepared;
    switch (type) {
      case "GET":
        return this.toWire(path.length > 0 ? await walk(target, path) : undefined);
      case "SET":
        await set(walk(target, path.slice(0, -1)), path.at(-1)!, args[0]);
        return raw(true);
      case "APPLY":
        return this.toWire(await call(target, path, prepared));
      case "CONSTRUCT":
        return this.toWire(await Reflect.construct(walk(target, path) as Method, args));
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
    throw new TypeError("comlinkEndpoint() needs the bridge that connect() resolved to, or a client");
  const server = new Server();
  // Never undone: the ports of handles outlive the endpoint's own.
  bridge.on("disconnect", () => server.loans.forget());
  return server.open(bridge.remote, () => {});
}
