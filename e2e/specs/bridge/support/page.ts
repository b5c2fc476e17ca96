// The script of the contract suite's pages. All of it is global, for `evaluate`.
import { traffic } from "./spy.js";
import * as sdk from "../../../../page-sdk/index.js";
import { connectRaw } from "./raw.js";

/** Keeps a bridge busy until its lane opens. */
async function openLane(bridge) {
  const before = traffic.switches;
  while (traffic.switches === before) await sdk.has(bridge.remote, "lane");
}

async function start(name, lane, options) {
  const bridge = await sdk.connect({ name, timeout: 20_000, ...options });
  if (lane) await openLane(bridge);
  const events = [];
  for (const type of ["reconnect", "disconnect", "error"]) {
    bridge.on(type, (error) => events.push(error ? `${type} ${error.code ?? error.message}` : type));
  }
  traffic.batches.length = 0;
  Object.assign(globalThis, { bridge, remote: bridge.remote, events });
}

const failure = (promise) =>
  promise.then(
    () => "no failure",
    ({ name, code, message }) => ({ name, code, message }),
  );

const codeOf = async (promise) => {
  const failed = await failure(promise);
  return failed.code ?? failed.name ?? failed;
};

Object.assign(globalThis, sdk, { traffic, connectRaw, openLane, start, failure, codeOf });
