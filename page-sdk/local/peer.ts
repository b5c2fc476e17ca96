// The page's end of a synchronous link. It forwards traps and runs tools: the content script decides everything.
import { listen } from "../dom.js";
import { callableTarget } from "../client/stand-ins.js";
import { weakly } from "../client/weak.js";
import {
  apply,
  create,
  each,
  isArray,
  isObject,
  keys,
  parse,
  Proxy,
  SafeMap,
  SafeWeakMap,
  stringify,
} from "../wire/builtins.js";
import { decode } from "../wire/decode.js";
import { primitiveText } from "../wire/primitives.js";
import { deadObject } from "../wire/errors.js";
import { REF } from "../wire/ref-mark.js";
import { carry, detailOf, isTarget, PARCEL, post, targetOf, TO_CONTENT, TO_PAGE } from "./events.js";
import { tools, TRAPS } from "./tools.js";

/** One proxy's handler, and how often its handle has arrived. */
interface Held {
  id: number;
  count: number;
  proxy: WeakRef<object>;
}

interface Given {
  id: number;
  count: number;
  value: unknown;
}

export interface Peer {
  root: object;
  close(): void;
}

/** A wrapper's stand-in target gives it its standard prototype. A typed array borrows Array's methods. */
const standIns: Record<string, object> = {
  object: {},
  array: [],
  list: create(Array.prototype),
  function: callableTarget,
};

/** The answer that leaves an operation to the stand-in. */
const STAND_IN = {};

export function startPeer(channel: object): Peer {
  const givenById = new SafeMap<number, Given>();
  const givenByValue = new SafeMap<unknown, Given>();
  const heldById = new SafeMap<number, Held>();
  const heldByProxy = new SafeWeakMap<object, Held>();
  const traps = create(null) as Record<string, unknown>;
  let parcels = create(null) as Record<number, Event>;
  let parcelCount = 0;
  let lastId = 0;
  let reply: (() => unknown) | undefined;

  function clearParcels(): void {
    if (parcelCount) parcels = create(null);
    parcelCount = 0;
  }

  function send(text: string): void {
    clearParcels();
    post(channel, TO_CONTENT, text);
  }

  function release(held: Held): void {
    if (held.id < 1) return;
    if (heldById.get(held.id) === held) heldById.delete(held.id);
    send(`["release",${held.id},${held.count}]`);
    held.id = -1;
  }

  function wrap(id: number, shape: string): object {
    let held = heldById.get(id);
    let proxy = held?.proxy.deref();
    if (!proxy) {
      held = { __proto__: traps, id, count: 0 } as unknown as Held;
      proxy = new Proxy(standIns[shape]!, held as object);
      held.proxy = weakly(proxy, () => release(held!));
      heldById.set(id, held);
      heldByProxy.set(proxy, held);
    }
    held!.count++;
    return proxy;
  }

  function write(value: unknown): string {
    const primitive = primitiveText(value);
    if (primitive) return primitive;
    const held = heldByProxy.get(value as object);
    if (held) return `["handle",${held.id}]`;
    const shape = isArray(value) ? "array" : typeof value;
    let given = givenByValue.get(value);
    if (!given) {
      if (shape === "object" && isTarget(value as object)) {
        carry(channel, value as object);
        return `["node",${parcelCount - 1}]`;
      }
      given = { id: ++lastId, count: 0, value };
      givenByValue.set(value, given);
      givenById.set(given.id, given);
    }
    given.count++;
    return `["${shape}",${given.id}]`;
  }

  /** Writes the fields of a descriptor or a list that the engine made. */
  function spread(record: unknown): string {
    if (!isObject(record)) return write(record);
    let text = "";
    each(keys(record), (key) => (text += `${text && ","}${stringify(key)}:${write(record[key as never])}`));
    return `{${text}}`;
  }

  function receive(event: Event): void {
    // `more` is a release's count, or for a tool whether its result is to be written field by field.
    const { 0: type, 1: body, 2: more } = parse(detailOf(event) as string) as [string, never, number];
    const arrived = parcels;
    let end = parcelCount;
    clearParcels();
    const reference = ({ 0: tag, 1: id }: readonly unknown[]): unknown => {
      if (tag === "own") return givenById.get(id as number)?.value;
      if (tag === "node") return targetOf(arrived[id as number]!);
      if (tag === "parcel") return detailOf(arrived[id as number]!);
      if (tag === "stand-in") return STAND_IN;
      if (tag !== "record") return wrap(id as number, tag as string);
      // With no prototype, so that a descriptor inherits no field from the page.
      const record = create(null) as Record<string, unknown>;
      each(keys(id as object), (key) => (record[key] = read((id as never)[key])));
      return record;
    };
    const attachment = (): never => detailOf(arrived[--end]!) as never;
    const read = (node: unknown): unknown => decode(node, reference, attachment);

    if (type === "return" || type === "throw") {
      reply = () => {
        if (type === "throw") throw read(body);
        return read(body);
      };
    } else if (type === "release") {
      const given = givenById.get(body);
      if (given) given.count -= more;
      if (given && given.count < 1) {
        givenById.delete(body);
        givenByValue.delete(given.value);
      }
    } else if (type === "show") {
      post(channel, PARCEL, read(body));
      send('["return",0]');
    } else {
      try {
        const result: unknown = apply(tools[type]!, undefined, read(body) as []);
        send(`["return",${more ? spread(result) : write(result)}]`);
      } catch (error) {
        send(`["throw",${write(error)}]`);
      }
    }
  }

  each(TRAPS, (trap) => {
    // The stand-in answers these two.
    if (trap === "getPrototypeOf" || trap === "isExtensible") return;
    traps[trap] = function (
      this: Held,
      standIn: never,
      first: unknown,
      second: never,
      third: never,
    ): unknown {
      if (first === REF && trap === "get") return () => release(this);
      // An assignment to an heir of the wrapper is the page's own business.
      if (trap !== "set" || heldByProxy.get(third) === this) {
        const head = trap === "construct" ? spread(first) : write(first);
        const tail =
          trap === "set" ? write(second) : trap === "apply" || trap === "defineProperty" ? spread(second) : 0;
        reply = undefined;
        send(`["${trap}",${this.id},${head},${tail}]`);
        const answer = reply as (() => unknown) | undefined;
        reply = undefined;
        if (!answer) throw deadObject();
        const result = answer();
        if (result !== STAND_IN) return result;
      }
      return tools[trap]!(standIn, first as never, second, third);
    };
  });

  const stop = listen(channel, TO_PAGE, receive);
  listen(channel, PARCEL, (event) => (parcels[parcelCount++] = event));
  return {
    root: wrap(0, "object"),
    close() {
      send('["close"]');
      stop();
      givenById.clear();
      givenByValue.clear();
    },
  };
}
