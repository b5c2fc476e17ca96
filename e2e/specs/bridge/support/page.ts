// The script of the contract suite's pages. All of it is global, for `evaluate`.
import { traffic } from "./spy.js";
import * as sdk from "../../../../page-sdk/index.js";
import { adopt, codeOf, failure } from "./outcomes.js";
import { connectRaw } from "./raw.js";

/** Keeps a bridge busy until its lane opens. */
async function openLane(bridge) {
  const before = traffic.switches;
  while (traffic.switches === before) await sdk.has(bridge.remote, "lane");
}

async function start(name, lane, options) {
  const bridge = await sdk.connect({ name, timeout: 20_000, ...options });
  if (lane) await openLane(bridge);
  adopt(bridge);
  traffic.batches.length = 0;
}

Object.assign(globalThis, sdk, { traffic, connectRaw, openLane, start, failure, codeOf });
