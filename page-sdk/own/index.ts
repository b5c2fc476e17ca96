export type { RemoteChrome } from "../chrome-types.js";
export { has, keys, release, remove, set, withTimeout } from "../helpers.js";
export type { Remote } from "../types.js";
export { BridgeError, type ErrorCode } from "../wire/errors.js";
export { type Client, createClient } from "./create-client.js";
export type { ClientOptions } from "./ways.js";
