import { CallPromise } from "../client/call-promise.js";
import { startClient } from "../client/client.js";
import type { Client as PageClient } from "../types.js";
import { findOwnValue } from "../wire/own-values.js";
import { type ClientOptions, wayTo } from "./ways.js";

/** A page's client, less the synchronous route. */
export type Client<Api = object> = Omit<PageClient<Api>, "local">;

/**
 * Returns a client at once, in any part of an extension. Its calls give native promises, which reject with
 * `NOT_INSTALLED` while the host is not there.
 */
export function createClient<Api = object>(options: ClientOptions = {}): Client<Api> {
  if (!globalThis.chrome?.runtime?.id)
    throw new TypeError(
      `cowbridge/client runs in a live extension only. In a web page, import "cowbridge/page"`,
    );
  const core = startClient(wayTo(options), {
    callPromise: CallPromise,
    callTimeout: options.callTimeout,
    findOwnValue,
  });
  // Frozen, so that Vue leaves it alone.
  return Object.freeze(core) as unknown as Client<Api>;
}
