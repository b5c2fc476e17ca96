import { startClient } from "./client.js";
import { createEmitter } from "./emitter.js";
import { handshake } from "./handshake.js";
import { openBridges } from "./helpers.js";
import { openLocal } from "./local/open.js";
import { Ref } from "./ref.js";
import type { Bridge } from "./types.js";
import { freeze, Promise } from "./wire/builtins.js";
import { deadObject } from "./wire/errors.js";
import { DEFAULT_NAME } from "./wire/messages.js";

export interface ConnectOptions {
  /** The name that the extension gave its host. Default: "cowbridge", the installable extension's. */
  name?: string;
  /** Milliseconds to wait for the extension. Default: 3000. */
  timeout?: number;
  /** Milliseconds after which any operation fails with `TIMEOUT`. Default: none. */
  callTimeout?: number;
}

/** Connects to an extension's host. Rejects with `NOT_INSTALLED` if none answers this origin. */
export function connect<Api = object, LocalApi = object>(
  options: ConnectOptions = {},
): Promise<Bridge<Api, LocalApi>> {
  return new Promise((resolve, reject) => {
    const { name = DEFAULT_NAME, timeout = 3000, callTimeout } = options;
    handshake(
      name,
      timeout,
      (port, greeting) => {
        let connected = false;
        const { on, emit } = createEmitter();
        const local = openLocal(greeting.pulse);
        const close = (): void => {
          local.close();
          openBridges.delete(client);
          client.close(deadObject());
        };
        const opened = (error?: unknown): void => {
          if (connected) return;
          connected = true;
          if (error) {
            reject(error);
            return close();
          }
          openBridges.set(client, true);
          const root = new Ref(client, undefined, "handle");
          // Frozen, so that Vue leaves it alone.
          const bridge = freeze({
            remote: root.proxy,
            request: (rights: unknown) => client.request("request", root, [], [rights]).promise,
            local: local.root,
            on,
            close,
          });
          resolve(bridge as unknown as Bridge<Api, LocalApi>);
        };
        const client = startClient(port, greeting, callTimeout, emit, opened);
        if (greeting.local) opened();
      },
      reject,
    );
  });
}
