// The script of the contract suite's pages. All of it is global, for `evaluate`.
import { traffic } from "./spy.js";
import * as sdk from "../../../../page-sdk/index.js";
import { adopt, codeOf, failure } from "./outcomes.js";
import { connectRaw } from "./raw.js";

/** Keeps a bridge busy, and then leaves it quiet until its lane opens. */
async function openLane(bridge) {
  const switched = new Promise((resolve) => (traffic.onSwitch = resolve));
  // Under load no number of small requests is sure to count as busy, but a host may refuse a large one.
  await sdk.has(bridge.remote, "x".repeat(262_144)).catch(async () => {
    const before = traffic.switches;
    while (traffic.switches === before) await sdk.has(bridge.remote, "lane");
  });
  await switched;
}

async function start(name, lane, options) {
  const bridge = await sdk.connect({ name, timeout: 20_000, ...options });
  if (lane) await openLane(bridge);
  adopt(bridge);
  traffic.batches.length = 0;
}

Object.assign(globalThis, sdk, { traffic, connectRaw, openLane, start, failure, codeOf });
