// Comlink sends every proxy as a new port, so a listener could never be removed, nor a handle passed back.
// Asking the port for a mark tells what stands behind it.
import { weakly } from "../client/weak.js";
import { type Ask, askOn, type Parcel, raw, type WireValue } from "./messages.js";

/** Set on a function that is passed with `Comlink.proxy`. Read from a handle, it is answered by `markOf`. */
export const MARK = "__cowbridgeMark";

export interface Converter {
  toWire(value: unknown): Parcel;
  fromWire(wire: WireValue): Promise<unknown>;
}

const handles = new Map<unknown, object>();
const callbacks = new Map<unknown, WeakRef<object>>();

const newMark = (): string => crypto.getRandomValues(new Uint32Array(4)).join("-");

/** A mark that stands for a handle or a path, once. */
export function markOf(target: object): string {
  const mark = newMark();
  handles.set(mark, target);
  return mark;
}

function callbackOn(ask: Ask, { toWire, fromWire }: Converter): object {
  return async (...args: unknown[]) => {
    const parcels = args.map(toWire);
    const argumentList = parcels.map(([wire]) => wire);
    const transfer = parcels.flatMap(([, transferred]) => transferred);
    return fromWire(await ask({ type: "APPLY", path: [], argumentList }, transfer));
  };
}

/** The handle or callback behind a proxy's port. It comes in a list, since a path is thenable. */
export async function identify(port: MessagePort, converter: Converter): Promise<[object]> {
  const ask = askOn(port);
  const { value: found } = await ask({ type: "GET", path: [MARK] });
  const known = handles.get(found) ?? callbacks.get(found)?.deref();
  handles.delete(found);
  if (known) {
    port.close();
    return [known];
  }
  const mark = newMark();
  const callback = callbackOn(ask, converter);
  const forget = (): void => {
    callbacks.delete(mark);
    void ask({ type: "RELEASE" }).then(() => port.close());
  };
  callbacks.set(mark, weakly(callback, forget));
  await ask({ type: "SET", path: [MARK], value: raw(mark)[0] });
  return [callback];
}
