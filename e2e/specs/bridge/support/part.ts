// What page.ts is to the relay, for a caller with a port of its own. `target` says where its host is.
import * as Comlink from "comlink";
import { startClient } from "../../../../page-sdk/client/client.js";
import { comlinkEndpoint } from "../../../../page-sdk/comlink/index.js";
import * as page from "../../../../page-sdk/index.js";
import * as own from "../../../../page-sdk/own/index.js";
import { wayTo } from "../../../../page-sdk/own/ways.js";
import { openExternalTransport } from "../../../../page-sdk/port/external.js";
import { adopt, codeOf, failure } from "./outcomes.js";
import { connectRawPort } from "./raw.js";

const down = Promise.withResolvers();
const traffic = { batches: [], down: down.promise };

const warnings = [];
const { warn } = console;
console.warn = (...args) => {
  warnings.push({ type: "warning", text: args.at(-1) });
  warn(...args);
};

const watched = (events) => ({
  ...events,
  up(limits, post, revision) {
    const record = (packet) => {
      const text = typeof packet === "string" ? packet : packet[0];
      if (traffic.batches.length < 1000) traffic.batches.push(text.length < 10_000 ? text : "long");
      post(packet);
    };
    events.up(limits, record, revision);
  },
  down: (...args) => (events.down(...args), down.resolve()),
});

/** The suite is written for a bridge's callable results, so this puts the real transport under those. */
async function connect({ name, timeout = target.extensionId ? 5000 : 20_000, callTimeout }) {
  const open = target.extensionId
    ? (events) => openExternalTransport(target.extensionId, { name, timeout, comesBack: false }, events)
    : wayTo({ name, timeout, ...target });
  const bridge = startClient((events) => open(watched(events)), { callTimeout });
  await bridge.ready();
  return bridge;
}

async function start(name, _lane, options) {
  adopt(await connect({ name, ...options }));
  await own.has(remote, "connected");
  traffic.batches.length = 0;
}

const connectRaw = (name) => connectRawPort(`cowbridge${target.extensionId ? "" : "-own"}/1/${name}`, target);
const createClient = (options) => (options?.extensionId ? page : own).createClient(options);

Object.assign(globalThis, own, { target: {}, traffic, createClient, connect, start, failure, codeOf });
Object.assign(globalThis, { connectRaw, connectRawPort, Comlink, comlinkEndpoint, warnings });
