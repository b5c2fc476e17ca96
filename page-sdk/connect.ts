// The two ways to a host from a page. They are one client, with two kinds of result and of lifetime.
import { CallPromise } from "./client/call-promise.js";
import { type ClientCore, startClient } from "./client/client.js";
import type { TransportEvents } from "./client/transport.js";
import { latestRoots } from "./local/latest.js";
import { openExternalTransport } from "./port/external.js";
import type { Bridge, Client } from "./types.js";
import { openWindowTransport, type WindowSettings, type WindowTransport } from "./window/transport.js";
import { freeze } from "./wire/builtins.js";
import { DEFAULT_NAME } from "./wire/messages.js";

export interface ConnectOptions {
  /** The name that the extension gave its host. Default: "cowbridge", the installable extension's. */
  name?: string;
  /** Milliseconds to wait for the extension. Default: 3000. */
  timeout?: number;
  /** Milliseconds after which any operation fails with `TIMEOUT`. Default: none. */
  callTimeout?: number;
}

interface ClientOptions extends ConnectOptions {
  /** The extension's id in Chromium, for a site that it lists under `externally_connectable`. Elsewhere the relay serves. */
  extensionId?: string;
}

type OpenWay = (settings: WindowSettings, events: TransportEvents) => WindowTransport;

/** With `callPromise` it is a client's core, and otherwise a bridge's. */
function start(
  { name = DEFAULT_NAME, timeout = 3000, callTimeout }: ConnectOptions,
  open: OpenWay,
  callPromise?: typeof CallPromise,
): { core: ClientCore; transport: WindowTransport } {
  let transport!: WindowTransport;
  const settings = { name, timeout, comesBack: callPromise !== undefined };
  const core = startClient((events) => (transport = open(settings, events)), { callPromise, callTimeout });
  return { core, transport };
}

/**
 * Returns a client at once. It connects at its first use, and again after the extension is updated.
 * Its calls give native promises, which reject with `NOT_INSTALLED` while no extension answers this origin.
 */
export function createClient<Api = object, LocalApi = object>(
  options: ClientOptions = {},
): Client<Api, LocalApi> {
  const { extensionId } = options;
  const open = extensionId ? openExternalTransport.bind(undefined, extensionId) : openWindowTransport;
  const { core, transport } = start(options, open, CallPromise);
  async function ready(): Promise<void> {
    if (!transport.servesAlone()) await core.ready();
  }
  // Frozen, so that Vue leaves it alone.
  const client = freeze({ ...core, ready, local: latestRoots(transport.localRoots) });
  return client as unknown as Client<Api, LocalApi>;
}

/** Connects to an extension's host. Rejects with `NOT_INSTALLED` if none answers this origin. */
export async function connect<Api = object, LocalApi = object>(
  options: ConnectOptions = {},
): Promise<Bridge<Api, LocalApi>> {
  if ((options as ClientOptions).extensionId) throw new TypeError("Only createClient takes an extensionId");
  const { core, transport } = start(options, openWindowTransport);
  const { remote, request, on, close, ready } = core;
  try {
    await ready();
  } catch (error) {
    close();
    throw error;
  }
  const bridge = freeze({ remote, request, local: transport.localRoots(), on, close });
  return bridge as unknown as Bridge<Api, LocalApi>;
}
