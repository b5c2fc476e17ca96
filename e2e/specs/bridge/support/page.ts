// The script of the contract suite's pages. All of it is global, for `evaluate`.
import { traffic } from "./spy.js";
import * as sdk from "../../../../page-sdk/index.js";
import { adopt, codeOf, failure } from "./outcomes.js";
import { connectRaw } from "./raw.js";

// Made now, since some pages replace every built-in.
const { Promise } = globalThis;
const LARGE = "x".repeat(262_144);

/** Keeps a bridge busy, and then leaves it quiet until its lane opens. */
async function openLane(bridge) {
  const before = traffic.switches;
  const switched = new Promise((resolve) => (traffic.onSwitch = resolve));
  try {
    await sdk.has(bridge.remote, LARGE);
  } catch {
    // This host takes no request so large.
    while (traffic.switches === before) await sdk.has(bridge.remote, "lane");
  }
  await switched;
}

async function start(name, lane, options) {
  const bridge = await sdk.connect({ name, timeout: 20_000, ...options });
  if (lane) await openLane(bridge);
  adopt(bridge);
  traffic.batches.length = 0;
}

Object.assign(globalThis, sdk, { traffic, connectRaw, openLane, start, failure, codeOf });
