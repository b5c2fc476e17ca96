// The script of the contract suite's pages. All of it is global, for `evaluate`.
import { traffic } from "./spy.js";
import * as sdk from "../../../../page-sdk/index.js";
import { adopt, codeOf, failure } from "./outcomes.js";
import { connectRaw } from "./raw.js";

/** One large request makes a connection worth a lane. */
async function openLane(bridge) {
  const switched = new Promise((resolve) => (traffic.onSwitch = resolve));
  await sdk.has(bridge.remote, "x".repeat(262_144)).catch(() => {});
  await switched;
}

async function start(name, lane, options) {
  const bridge = await sdk.connect({ name, timeout: 20_000, ...options });
  if (lane) await openLane(bridge);
  adopt(bridge);
  traffic.batches.length = 0;
}

Object.assign(globalThis, sdk, { traffic, connectRaw, openLane, start, failure, codeOf });
