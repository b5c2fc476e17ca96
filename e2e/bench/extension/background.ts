import { RpcSession, RpcTarget } from "capnweb";
import { expose } from "comlink";
import { onMessage } from "webext-bridge/background";
import browser from "webextension-polyfill";
import { cow, createHost } from "../../../extension/background/index.js";
import { compilePolicy } from "../../../extension/policy/compile.js";
import { serveBatches } from "../batches.js";
import { capnTransportOf, comlinkEndpointOf, runtimeWireOf, type Wire, wireOf } from "./adapters.js";
import { POLICY, policyOf } from "./policy.js";
import { EVENTS, Note, work } from "./work.js";

cow(Note.prototype, { rename: "r", save: "r" });
const listeners = new Set<(index: number) => void>();
const onEvent = {
  addListener: (listener: (index: number) => void) => void listeners.add(listener),
  removeListener: (listener: (index: number) => void) => void listeners.delete(listener),
};
const members = {
  ...work,
  open: () => new Note(),
  onEvent: cow(onEvent, { addListener: "r", removeListener: "r" }),
  burst(): void {
    for (let index = 0; index < EVENTS; index++) for (const listener of listeners) listener(index);
  },
  hang: () => new Promise(() => {}),
  /** Works for about a tenth of a millisecond. */
  spin(): number {
    let sum = 0;
    for (let index = 0; index < 100_000; index++) sum = (sum * 31 + index) | 0;
    return sum;
  },
};
const api = cow(members, {
  add: "r",
  echo: "r",
  records: "r",
  open: "r",
  onEvent: "r",
  burst: "r",
  hang: "r",
  spin: "r",
});
export type Api = typeof api;

createHost({ name: "default", policy: POLICY }).expose("api", api);
createHost({ name: "relay", policy: POLICY, lane: false }).expose("api", api);

class CapnNote extends RpcTarget {
  readonly #note = new Note();
  rename(title: string): this {
    return (this.#note.rename(title), this);
  }
  save(): string {
    return this.#note.save();
  }
}

class CapnApi extends RpcTarget {
  open(): CapnNote {
    return new CapnNote();
  }
}
Object.assign(CapnApi.prototype, work);

const SERVERS: Record<string, (wire: Wire) => unknown> = {
  bare: (wire) =>
    wire.listen((message) => {
      if (message === "burst") for (let index = 0; index < EVENTS; index++) wire.send(index);
      else {
        const [id, a, b] = message as [number, unknown, number | undefined];
        wire.send([
          id,
          typeof b === "number" ? work.add(a as number, b) : a === "records" ? work.records() : a,
        ]);
      }
    }),
  batches: serveBatches,
  comlink: (wire) => expose(work, comlinkEndpointOf(wire)),
  capnweb: (wire) => new RpcSession(capnTransportOf(wire), new CapnApi()),
};

browser.runtime.onConnect.addListener((port) => {
  SERVERS[port.name]?.(runtimeWireOf(port));
});

addEventListener("message", ({ data, ports: [port] }: MessageEvent<{ cowbridgeLane: string }>) => {
  const serve = SERVERS[data.cowbridgeLane];
  if (!serve || !port) return;
  port.postMessage("ready");
  serve(wireOf(port));
});

onMessage("add", ({ data }: { data: [number, number] }) => work.add(...data));
onMessage("records", work.records);

const policies = new Map([10, 10_000].map((count) => [count, () => compilePolicy(policyOf(count))]));
const compiled = new Map<number, ReturnType<typeof compilePolicy>>();

/** Milliseconds for one decision, from the site to the verdict. */
function timeDecision(count: number): number {
  const DECISIONS = 200_000;
  if (!compiled.has(count)) compiled.set(count, policies.get(count)!());
  const policy = compiled.get(count)!;
  const site = { origin: "http://a.localhost:8000", framed: false };
  // Spread over the policy's own rules: every second key is denied.
  const keys = Array.from(
    { length: 64 },
    (_, index) => `other${(index % 2) * 2 + 4 * Math.floor((index / 64) * (count / 4 - 1))}`,
  );
  let allowed = 0;
  const start = performance.now();
  for (let index = 0; index < DECISIONS; index++) {
    const cursor = policy
      .root(site)
      .step("api")
      .step(keys[index % 64]!)
      .step("run");
    if (cursor.decide("call").effect === "allow") allowed++;
  }
  if (allowed !== DECISIONS / 2) throw new Error(`${allowed} of ${DECISIONS} decisions allowed`);
  return (performance.now() - start) / DECISIONS;
}
Object.assign(globalThis, { timeDecision });
