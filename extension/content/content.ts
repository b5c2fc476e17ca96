import type { Limits } from "../../page-sdk/wire/limits.js";
import { DEFAULT_NAME } from "../../page-sdk/wire/messages.js";
import { type PortServer, statsOf } from "../background/ports.js";
import { watchForMistakes } from "../diagnostics/watch.js";
import { type Decision, Membrane } from "../membrane/membrane.js";
import type { Policy } from "../policy/types.js";
import { serveGreetings } from "./relay/relay.js";
import { Links } from "./links.js";
import { serveExtension } from "./tab-host.js";
import { type Globals, installGlobals } from "./xray/helpers/globals.js";
import { adaptCommon } from "./xray/natives/adapt.js";
import { type PageView, publicView } from "./xray/public-view.js";
import { View, type ViewOptions } from "./xray/view.js";

export interface ContentOptions {
  /** The name that the background gave `createHost`, and the agent's. Default: "cowbridge". */
  name?: string;
  /** Only for the objects that are exposed here. Default: nothing is allowed. */
  policy?: Policy;
  limits?: Partial<Limits>;
}

export interface ContentStats {
  /** Bridges of the page, and clients of the extension. The agent is not one. */
  connections: number;
  /** Wrappers that the page holds. */
  handles: number;
  /** Functions and objects of the page that are held here. */
  callbacks: number;
  /** Promises that the page waits for. */
  pending: number;
}

export interface NukableView extends PageView {
  /** Kills the view's Xrays and waivers, and what it exported. */
  nuke(): void;
}

export interface Content extends PageView {
  /** Makes `value` the root `bridge.local[name]`, and `remote[name]` of a client for this tab. */
  expose(name: string, value: object): void;
  /** Applies at once to live wrappers, callbacks and promises. A bad policy changes nothing. */
  setPolicy(policy: Policy): void;
  /** Kills the wrappers of an object and of what was reached through it, or all that an origin holds. */
  revoke(objectOrOrigin: object | string): void;
  /** Returns the function that stops listening. */
  on(type: "decision", listener: (decision: Decision) => void): () => void;
  stats(): ContentStats;
  /** Resolves once the agent is there, before the page's first script. Rejects with `NOT_INSTALLED` if none is. */
  readonly ready: Promise<void>;
  /** Another view of the page, with its own `window` and expandos. */
  createView(options?: ViewOptions): NukableView;
  /** Defines Firefox's `wrappedJSObject`, `XPCNativeWrapper` and export helpers where they are missing. */
  installGlobals(): Globals;
}

const DENY_ALL: Policy = { version: 1, rules: [] };

/** Starts the relay to the background, and serves what is exposed here. Run it at `document_start`. */
export function startContent({
  name = DEFAULT_NAME,
  policy = DENY_ALL,
  limits,
}: ContentOptions = {}): Content {
  const membrane = new Membrane(policy, limits);
  watchForMistakes(membrane);
  const links = new Links(name, membrane);
  serveGreetings(name, links);
  /** Started at the first `expose`, so that a script that only relays listens for no port. */
  let server: PortServer | undefined;

  const own: Omit<Content, keyof PageView> = {
    expose(root, value) {
      membrane.expose(root, value);
      server ??= serveExtension(name, membrane);
    },
    setPolicy: (next) => membrane.setPolicy(next),
    revoke: (target) => membrane.revoke(target),
    on(type, listener) {
      if (type !== "decision")
        throw new TypeError(`A content script has no "${String(type)}" event: use "decision"`);
      membrane.decisionListeners.add(listener);
      return () => void membrane.decisionListeners.delete(listener);
    },
    stats() {
      const total = statsOf(server);
      for (const link of links.links) {
        if (!link.isAgent) total.connections++;
        total.handles += link.holdings.handles.size;
        total.callbacks += link.incoming.size;
        total.pending += link.holdings.awaited;
      }
      return total;
    },
    get ready() {
      adaptCommon();
      return links.ready;
    },
    createView(options) {
      const view = new View(links, options);
      return Object.assign(
        publicView(() => view),
        { nuke: () => view.nuke() },
      );
    },
    installGlobals: () => installGlobals(links.view),
  };
  return Object.defineProperties(
    publicView(() => links.view),
    Object.getOwnPropertyDescriptors(own),
  ) as Content;
}
