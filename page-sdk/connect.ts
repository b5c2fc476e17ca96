// The two ways to a host from a page. They are one client, with two kinds of result and of lifetime.
import { type ClientCore, startClient } from "./client/client.js";
import { latestRoots } from "./local/latest.js";
import { openExternalTransport } from "./port/external.js";
import type { Bridge, Client } from "./types.js";
import { openWindowTransport, type WindowTransport } from "./window/transport.js";
import { freeze } from "./wire/builtins.js";
import { DEFAULT_NAME } from "./wire/messages.js";

export interface ConnectOptions {
  /** The name that the extension gave its host. Default: "cowbridge", the installable extension's. */
  name?: string;
  /** The extension's id in Chromium, for a site that it lists under `externally_connectable`. Elsewhere the relay serves. */
  extensionId?: string;
  /** Milliseconds to wait for the extension. Default: 3000. */
  timeout?: number;
  /** Milliseconds after which any operation fails with `TIMEOUT`. Default: none. */
  callTimeout?: number;
}

function start(
  { name = DEFAULT_NAME, extensionId, timeout = 3000, callTimeout }: ConnectOptions,
  kind: "client" | "bridge",
): { core: ClientCore; transport: WindowTransport } {
  let transport!: WindowTransport;
  const core = startClient(
    (events) => {
      const settings = { name, timeout, comesBack: kind === "client" };
      transport = extensionId
        ? openExternalTransport(extensionId, settings, events)
        : openWindowTransport(settings, events);
      return transport;
    },
    { nativeCalls: kind === "client", callTimeout },
  );
  return { core, transport };
}

/**
 * Returns a client at once. It connects at its first use, and again after the extension is updated.
 * Its calls give native promises, which reject with `NOT_INSTALLED` while no extension answers this origin.
 */
export function createClient<Api = object, LocalApi = object>(
  options: ConnectOptions = {},
): Client<Api, LocalApi> {
  const { core, transport } = start(options, "client");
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
  const { core, transport } = start(options, "bridge");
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
