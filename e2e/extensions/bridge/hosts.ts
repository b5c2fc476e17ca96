// Specs expose their own objects; `life` is here to outlast restarts.
import { cow, withCaller } from "cowbridge/background";
import browser from "webextension-polyfill";
import { countListeners } from "../../harness/listeners.js";
import { makeEvent, open } from "./objects.js";

const ALL = ["get", "set", "call", "enumerate"];
const openPolicy = {
  version: 1,
  rules: [{ origins: ["http://a.localhost:*", "http://b.localhost:*", "self"], path: "**", allow: ALL }],
};

const boot = crypto.getRandomValues(new Uint32Array(4)).join("-");
const onTick = makeEvent();
let runs;
const life = open({
  onTick,
  settings: open({ theme: "dark" }),
  boot: () => boot,
  echo: (value) => value,
  make: (label) => open({ label, onChange: makeEvent() }),
  tick: (value) => onTick.emit(value),
  hang: () => new Promise(() => {}),
  /** Leaves a mark that outlasts the background. */
  async mark(label, hang) {
    await browser.storage.local.set({ [`mark ${label} ${crypto.randomUUID()}`]: true });
    if (hang) await new Promise(() => {});
  },
  marks: async (label) =>
    Object.keys(await browser.storage.local.get(null)).filter((key) => key.startsWith(`mark ${label} `))
      .length,
  /** For the soak test. */
  record: withCaller(async ({ tabId }, token, _handle, callback) => {
    (runs ??= new BroadcastChannel("runs")).postMessage(token);
    return { token, tabId, echoed: callback ? await callback() : token, handle: open({ token }) };
  }),
  countHeld,
  who: withCaller(({ origin, tabId, frameId }) => ({ origin, tabId, frameId })),
});

const hosts = {};
const state = { decisions: [], onAsk: undefined };

function addHost(name, options) {
  const host = createHost({
    name,
    policy: openPolicy,
    onAsk: (question) => state.onAsk?.(question) ?? false,
    ...options,
  });
  host.expose("life", life);
  // A content script has none.
  host.exposeChrome?.();
  host.on("decision", (decision) => state.decisions.length < 1000 && state.decisions.push(decision));
  return (hosts[name] = host);
}

/** What all the hosts hold together. */
function countHeld() {
  const total = { listeners: realListeners.size + onTick.listeners.length };
  for (const [name, count] of Object.values(hosts).flatMap((host) => Object.entries(host.stats()))) {
    total[name] = (total[name] ?? 0) + count;
  }
  return total;
}

/** In Firefox a content script's streams are the page's, which can read only a source of its own. */
const idleStream = (cancel) =>
  new ReadableStream(globalThis.cloneInto?.({ cancel }, window, { cloneFunctions: true }) ?? { cancel });

/** Makes this global the hosts' side of a test. `createHost` is that, or `startContent`. */
export function prepareHosts(createHost) {
  // Counts what the catalog leaves on the real events.
  countListeners();
  Object.assign(globalThis, { cow, createHost, withCaller, api: browser, ALL, openPolicy, makeEvent });
  Object.assign(globalThis, { opened: open, life, hosts, state, addHost, countHeld, idleStream });
  return addHost;
}
