// The page's half of the benchmark. Each workload gives milliseconds, and throws on a wrong result.
import { connect, release } from "../../page-sdk/index.js";
import { connectTo, type Contender, type Name } from "./contenders.js";
import type { Api } from "./extension/background.js";
import { EVENTS, RECORDS } from "./extension/work.js";
import { atOnce, check, oneByOne, timed } from "./timing.js";

function echo(contender: Contender, mebibytes: number): Promise<number> {
  const bytes = new Uint8Array(mebibytes * 2 ** 20);
  for (let index = 0; index < bytes.length; index++) bytes[index] = index * 31;
  return timed(
    1,
    () => contender.echo(bytes),
    (back) => back.length === bytes.length && back.every((byte, index) => byte === bytes[index]),
  );
}

const connectApi = (): ReturnType<typeof connect<{ api: Api }>> => connect<{ api: Api }>({ name: "default" });

const RECORDS_TEXT = JSON.stringify(RECORDS);

const WORKLOADS = {
  call: oneByOne,
  thousand: (contender: Contender) => atOnce(contender, 1000, 3),
  chain: (contender: Contender) =>
    timed(
      100,
      (index) => contender.chain(`${index}`),
      (text, index) => text === `saved ${index}`,
    ),
  echo: (contender: Contender) => echo(contender, 8),
  records: (contender: Contender) =>
    timed(
      10,
      () => contender.records(),
      (records) => JSON.stringify(records) === RECORDS_TEXT,
    ),
  events(contender: Contender) {
    const heard: number[] = [];
    const all = Promise.withResolvers<void>();
    const listener = (index: number): void => void (heard.push(index) === EVENTS && all.resolve());
    return timed(
      1,
      () => (contender.burst(listener), all.promise),
      () => heard.every((value, index) => value === index),
    );
  },
  async get(contender: Contender) {
    const GETS = 5000;
    let sum = 0;
    const start = performance.now();
    for (let index = 0; index < GETS; index++) sum += contender.get() as number;
    check(sum === GETS * 42);
    return (performance.now() - start) / GETS;
  },
  calls: atOnce,
  bytes: echo,
  async handles(_: Contender, length: number) {
    const bridge = await connectApi();
    const open = (): Promise<object[]> => Promise.all(Array.from({ length }, () => bridge.remote.api.open()));
    const elapsed = await timed(
      1,
      open,
      (notes) => new Set(notes).size === length && (notes.forEach(release), true),
    );
    bridge.close();
    return elapsed;
  },
  firstResult: () =>
    timed(
      10,
      async () => {
        const bridge = await connectApi();
        return await bridge.remote.api.add(1, 2).finally(bridge.close);
      },
      (sum) => sum === 3,
    ),
};

export type Workload = keyof typeof WORKLOADS;

const connected = new Map<Name, Contender>();

async function sample(workload: Workload, name: Name, size: number): Promise<number> {
  if (!connected.has(name)) connected.set(name, await connectTo(name));
  const contender = connected.get(name)!;
  const elapsed = await WORKLOADS[workload](contender, size);
  // What is still on its way, such as releases, must not be charged to the next contender.
  await contender.add?.(0, 0);
  return elapsed;
}

let held: { close(): void; value: unknown } | undefined;

/** Keeps `size` calls, handles or mebibytes alive, for a reading of the heaps. With 0, lets go. */
async function hold(kind: "calls" | "handles" | "bytes", size: number): Promise<void> {
  held?.close();
  const bridge = await connectApi();
  const { api } = bridge.remote;
  held = { close: bridge.close, value: undefined };
  if (kind === "bytes") held.value = await api.echo(new Uint8Array(size * 2 ** 20));
  else if (kind === "handles") held.value = await Promise.all(Array.from({ length: size }, () => api.open()));
  else held.value = Array.from({ length: size }, () => api.hang().catch(() => {}));
  // A second connection's answer shows that the background has read what was sent before.
  await sample("call", "cowbridge, relay only", 0);
}

/** As many as may be in flight: over 1.6 s of work. */
const FLOOD = 16_384;

let flooding: Promise<void> | undefined;
let isFlooding = false;

/** Keeps the background busy, with bursts of slow calls, until it is called again with false. */
async function flood(on: boolean): Promise<void> {
  isFlooding = on;
  if (!on) return flooding;
  const bridge = await connectApi();
  const { api } = bridge.remote;
  const burst = (length: number): Promise<unknown> =>
    Promise.allSettled(Array.from({ length }, () => api.spin()));
  // Enough to open the lane.
  for (let count = 0; count < 500; count++) await burst(1);
  flooding = (async () => {
    while (isFlooding) await burst(FLOOD);
    bridge.close();
  })();
}

/** The slowest of ten calls, a moment apart. */
async function slowestCall(): Promise<number> {
  if (!connected.has("cowbridge, relay only")) await sample("call", "cowbridge, relay only", 0);
  const contender = connected.get("cowbridge, relay only")!;
  let slowest = 0;
  for (let count = 0; count < 10; count++) {
    await new Promise((resolve) => setTimeout(resolve, 20));
    slowest = Math.max(
      slowest,
      await timed(
        1,
        () => contender.add(1, 2),
        (sum) => sum === 3,
      ),
    );
  }
  return slowest;
}

export const bench = { sample, hold, flood, slowestCall };
Object.assign(globalThis, { bench });
