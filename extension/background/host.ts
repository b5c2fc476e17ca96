import type { Limits } from "../../page-sdk/wire/limits.js";
import { DEFAULT_NAME } from "../../page-sdk/wire/messages.js";
import { type AskHandler, type Decision, Membrane } from "../membrane/membrane.js";
import type { Policy } from "../policy/types.js";
import { chromeCatalog } from "../chrome/catalog.js";
import type { StorageOptions } from "../chrome/storage/storage.js";
import { chromeOutline } from "../chrome/table/outline.js";
import { missingInChrome } from "../diagnostics/chrome.js";
import { noteLateHost, noteLateRoot, watchTurn } from "../diagnostics/hosts.js";
import { watchForMistakes } from "../diagnostics/watch.js";
import { keepAwake } from "./keep-awake.js";
import { Lanes } from "./lanes.js";
import { isBackground, listenAs } from "./listen.js";
import { type PortServer, servePorts, statsOf } from "./ports.js";
import { type RequestHandler, serveRequests } from "./rights.js";
import { keepRates } from "./stored-rates.js";

export interface HostOptions {
  /** What pages pass to `connect`. The content script must use the same. Default: "cowbridge". */
  name?: string;
  /** Pages wait for a promised policy. If it fails, everything is denied until `setPolicy`. */
  policy: Policy | Promise<Policy>;
  /** Answers `ask` rules. Without it, they deny. */
  onAsk?: AskHandler;
  /**
   * Answers `bridge.request`, unless a rule denies part of it. To give what no rule allows yet, call
   * `setPolicy` before resolving to true. Without it, a request succeeds only if all is allowed already.
   */
  onRequest?: RequestHandler;
  limits?: Partial<Limits>;
  /** False keeps every connection on the relay, even if the manifest lists `lane.html`. */
  lane?: boolean;
  /** @internal Lets the installable extension see each port first. */
  door?: (server: PortServer) => PortServer;
}

export interface HostStats {
  connections: number;
  handles: number;
  callbacks: number;
  pending: number;
}

export interface Host {
  /** Makes `value` the root `bridge.remote[name]`. */
  expose(name: string, value: object): void;
  /** Makes the `chrome.*` namespaces that the manifest grants the root `bridge.remote.chrome`. */
  exposeChrome(options?: StorageOptions): void;
  /**
   * Applies at once to live connections, handles, listeners and streams, and lasts until the background restarts.
   * A bad policy changes nothing.
   */
  setPolicy(policy: Policy): void;
  /** Kills the wrappers of an object and of what was reached through it, or all that an origin holds. */
  revoke(objectOrOrigin: object | string): void;
  /** Returns the function that stops listening. */
  on(type: "decision", listener: (decision: Decision) => void): () => void;
  stats(): HostStats;
}

const DENY_ALL: Policy = { version: 1, rules: [] };

const hasStarted = /* @__PURE__ */ watchTurn();

/**
 * Starts serving, in the background or in a page of the extension, such as an offscreen document. Call it at
 * the top level, so that a port can wake the worker.
 */
export function createHost(options: HostOptions): Host {
  if (!globalThis.chrome?.runtime?.id) throw new TypeError("createHost runs only in a browser extension");
  const { name = DEFAULT_NAME, policy, onAsk, onRequest, limits, lane = true } = options;
  const promised = policy instanceof Promise;
  const membrane = new Membrane(promised ? DENY_ALL : policy, limits, onAsk);
  serveRequests(membrane, onRequest);
  const initial = membrane.policy;
  let storedRates: Promise<void> | undefined;
  /** What new pages wait for. A policy with no rate pays nothing for the stored counts. */
  let waiting: Promise<unknown> | undefined;

  const loadRates = (): Promise<void> | undefined =>
    membrane.policy.source.rules.some((rule) => rule.rate)
      ? (storedRates ??= keepRates(membrane.rates, name))
      : undefined;

  if (promised) {
    waiting = policy
      // A `setPolicy` in the meantime is the newer word.
      .then((loaded) => membrane.policy === initial && membrane.setPolicy(loaded))
      .catch((error: unknown) =>
        console.error("cowbridge: the policy did not load, so everything is denied", error),
      )
      .then(loadRates);
  } else waiting = loadRates();
  const isBusy = (): boolean => [...server.connections.keys()].some((connection) => connection.busy);
  const touch = isBackground() ? keepAwake(isBusy) : undefined;
  const server = servePorts(membrane, { name, lanes: new Lanes(lane), touch, ready: () => waiting });
  listenAs(name, options.door?.(server) ?? server);
  const catalog = chromeCatalog();

  watchForMistakes(membrane, { outline: chromeOutline, missing: missingInChrome });
  if (hasStarted() && isBackground()) noteLateHost(name);
  const isCreated = watchTurn();
  function expose(root: string, value: object, call: string): void {
    const isNew = !(root in membrane.roots);
    membrane.expose(root, value);
    const pagesWait = promised && membrane.policy === initial;
    if (isNew && isCreated() && !pagesWait && isBackground()) noteLateRoot(call);
  }

  return {
    expose: (root, value) => expose(root, value, `expose("${String(root)}")`),
    exposeChrome: (options) => expose("chrome", catalog(options), "exposeChrome()"),
    setPolicy(next) {
      membrane.setPolicy(next);
      if (!storedRates && loadRates()) waiting = Promise.all([waiting, storedRates]);
    },
    revoke: (target) => membrane.revoke(target),
    on(type, listener) {
      if (type !== "decision") throw new TypeError(`A host has no "${String(type)}" event: use "decision"`);
      membrane.decisionListeners.add(listener);
      return () => void membrane.decisionListeners.delete(listener);
    },
    stats: () => statsOf(server),
  };
}
