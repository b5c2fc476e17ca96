export { connect, createClient, type ConnectOptions } from "./connect.js";
export { discover, type DiscoveredBridge } from "./window/handshake.js";
export { has, keys, release, remove, set, withTimeout } from "./helpers.js";
export type { RemoteChrome } from "./chrome-types.js";
export type { Local } from "./local/types.js";
export type { Bridge, Client, Remote } from "./types.js";
export { BridgeError, type ErrorCode } from "./wire/errors.js";
