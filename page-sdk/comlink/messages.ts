// Comlink's wire format. Its own `expose` cannot serve a bridge: it walks into prototypes, hides a denied
// assignment, drops an error's code and cannot send a handle.
import { transferHandlers } from "comlink";

export interface WireValue {
  type: "RAW" | "HANDLER";
  name?: string;
  value: unknown;
}

export interface Message {
  id: string;
  type: "GET" | "SET" | "APPLY" | "CONSTRUCT" | "ENDPOINT" | "RELEASE";
  path?: string[];
  value?: WireValue;
  argumentList?: WireValue[];
}

/** A value for the wire, and what must be transferred with it. */
export type Parcel = readonly [WireValue, Transferable[]];

export const raw = (value: unknown, ...transfer: Transferable[]): Parcel => [
  { type: "RAW", value },
  transfer,
];

export const proxyOn = (port: MessagePort): Parcel => [
  { type: "HANDLER", name: "proxy", value: port },
  [port],
];

export function thrown(error: unknown): Parcel {
  const isError = error instanceof Error;
  // The other side assigns every field to its new Error, so `code` arrives too.
  const value = isError ? { ...error, name: error.name, message: error.message } : error;
  return [{ type: "HANDLER", name: "throw", value: { isError, value } }, []];
}

/** Packs a copy, with the transfer handlers that the page has registered. */
export function pack(value: unknown): Parcel {
  for (const [name, handler] of transferHandlers) {
    if (!handler.canHandle(value)) continue;
    const [serialized, transfer] = handler.serialize(value);
    return [{ type: "HANDLER", name, value: serialized }, transfer];
  }
  return value instanceof ReadableStream || value instanceof WritableStream ? raw(value, value) : raw(value);
}

/** Throws what the other side threw. */
export function unpack({ type, name, value }: WireValue): unknown {
  if (type === "RAW") return value;
  const handler = transferHandlers.get(name!);
  if (!handler) throw new TypeError(`The page has no Comlink transfer handler named "${name}"`);
  return handler.deserialize(value);
}

export type Ask = (message: Omit<Message, "id">, transfer?: Transferable[]) => Promise<WireValue>;

/** The calling end of a port on which the other side exposed something. */
export function askOn(port: MessagePort): Ask {
  const pending = new Map<string, (reply: WireValue) => void>();
  let lastId = 0;
  port.onmessage = ({ data }: MessageEvent<WireValue & { id: string }>) => {
    pending.get(data.id)?.(data);
    pending.delete(data.id);
  };
  return (message, transfer = []) =>
    new Promise((resolve) => {
      const id = `${++lastId}`;
      port.postMessage({ ...message, id }, transfer);
      pending.set(id, resolve);
    });
}
