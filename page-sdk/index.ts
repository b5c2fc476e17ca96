export { connect, type ConnectOptions } from "./connect.js";
export { discover, type DiscoveredBridge } from "./handshake.js";
export { has, keys, release, remove, set, withTimeout } from "./helpers.js";
export type { RemoteChrome } from "./chrome-types.js";
export type { Local } from "./local/types.js";
export type { Bridge, Remote } from "./types.js";
export { BridgeError, type ErrorCode } from "./wire/errors.js";
