// Each library and bare transport, connected from the page and given one face.
import { RpcSession } from "capnweb";
import { wrap } from "comlink";
import { sendMessage, setNamespace } from "webext-bridge/window";
import { connect } from "../../page-sdk/index.js";
import { callInBatches } from "./batches.js";
import { capnTransportOf, eventWireOf, type Wire, wireOf } from "./extension/adapters.js";
import type { Api } from "./extension/background.js";
import { EVENTS, type RECORDS, type work } from "./extension/work.js";

export interface Contender {
  add(a: number, b: number): PromiseLike<number>;
  echo(bytes: Uint8Array): PromiseLike<Uint8Array>;
  records(): PromiseLike<typeof RECORDS>;
  chain(title: string): PromiseLike<string>;
  /** Has the background push its events to `listener`. */
  burst(listener: (index: number) => void): unknown;
  /** A synchronous get. */
  get(): unknown;
}

const openPort = (name: string, lane: boolean): Promise<MessagePort> =>
  new Promise((resolve) => {
    addEventListener("message", ({ data, ports }) => data?.opened === name && resolve(ports[0]!));
    postMessage({ open: name, lane }, "*");
  });

/** A detached node that the content script has been shown by an event of this type. */
function sharedNode(type: string): EventTarget {
  const node = document.createElement("div");
  dispatchEvent(new MouseEvent(type, { relatedTarget: node }));
  return node;
}

async function cowbridge(name: string): Promise<Contender> {
  const { remote, local } = await connect<{ api: Api }, { api: { answer: number } }>({ name });
  let deliver: (index: number) => void;
  let listening: unknown;
  const object = local.api;
  return {
    add: (a, b) => remote.api.add(a, b),
    echo: (bytes) => remote.api.echo(bytes) as Promise<Uint8Array>,
    records: () => remote.api.records(),
    chain: (title) => remote.api.open().rename(title).save(),
    async burst(listener) {
      deliver = listener;
      const forward = (index: number): void => {
        deliver(index);
        if (index === EVENTS - 1) listening = remote.api.onEvent.removeListener(forward);
      };
      void remote.api.onEvent.addListener(forward);
      await remote.api.burst();
      await listening;
    },
    get: () => object.answer,
  };
}

async function bare(wire: Wire): Promise<Partial<Contender>> {
  const waiting = new Map<number, (value: never) => void>();
  let deliver: (index: number) => void;
  let lastId = 0;
  wire.listen((message) => {
    const data = message as number | [id: number, result: never];
    if (typeof data === "number") return deliver(data);
    waiting.get(data[0])!(data[1]);
    waiting.delete(data[0]);
  });
  const call = (a: unknown, b?: number): Promise<never> =>
    new Promise((resolve) => {
      waiting.set(++lastId, resolve);
      wire.send([lastId, a, b]);
    });
  return {
    add: call,
    echo: call,
    records: () => call("records"),
    burst: (listener) => ((deliver = listener), wire.send("burst")),
  };
}

async function comlink(lane: boolean): Promise<Partial<Contender>> {
  const api = wrap<typeof work>(await openPort("comlink", lane));
  return {
    add: (a, b) => api.add(a, b),
    echo: (bytes) => api.echo(bytes) as Promise<Uint8Array>,
    records: () => api.records(),
  };
}

async function capnweb(): Promise<Partial<Contender>> {
  type Main = Contender & { open(): { rename(title: string): { save(): Promise<string> } } };
  const api = new RpcSession(
    capnTransportOf(wireOf(await openPort("capnweb", false))),
  ).getRemoteMain() as unknown as Main;
  return {
    add: (a, b) => api.add(a, b),
    echo: (bytes) => api.echo(bytes),
    records: () => api.records(),
    chain: (title) => api.open().rename(title).save(),
  };
}

async function webextBridge(): Promise<Partial<Contender>> {
  setNamespace("bench");
  return {
    add: (a, b) => sendMessage<number>("add", [a, b], "background"),
    records: () => sendMessage<typeof RECORDS>("records", null, "background"),
  };
}

async function bareEvents(): Promise<Partial<Contender>> {
  const node = sharedNode("bench-node");
  let reply = "";
  node.addEventListener("reply", (event) => (reply = (event as CustomEvent<string>).detail));
  return { get: () => (node.dispatchEvent(new CustomEvent("request", { detail: "answer" })), Number(reply)) };
}

const CONTENDERS = {
  cowbridge: () => cowbridge("default"),
  "cowbridge, relay only": () => cowbridge("relay"),
  "bare lane": async () => bare(wireOf(await openPort("bare", true))),
  "bare relay": async () => bare(wireOf(await openPort("bare", false))),
  "bare relay, by events": () => bare(eventWireOf(sharedNode("bench-relay"), "request", "reply")),
  "bare lane, batched": async () => callInBatches(wireOf(await openPort("batches", true))),
  "bare relay, batched": async () => callInBatches(wireOf(await openPort("batches", false))),
  "bare events": bareEvents,
  Comlink: () => comlink(false),
  "Comlink over the lane": () => comlink(true),
  "Cap'n Web": capnweb,
  "webext-bridge": webextBridge,
};

export type Name = keyof typeof CONTENDERS;

export const connectTo = (name: Name): Promise<Contender> => CONTENDERS[name]() as Promise<Contender>;
