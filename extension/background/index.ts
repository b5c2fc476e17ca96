import "./private-world.js";

export type { Cow, ExposureMap } from "../../page-sdk/wire/cow-types.js";
export { BridgeError, type ErrorCode } from "../../page-sdk/wire/errors.js";
export type { Limits } from "../../page-sdk/wire/limits.js";
export { type Caller, withCaller } from "../gate/parts/caller.js";
export type { Decision, Question } from "../membrane/membrane.js";
export { withArgs } from "../membrane/with-args.js";
export { cow } from "../policy/exposure.js";
export type { Policy } from "../policy/types.js";
export { createHost, type Host, type HostOptions, type HostStats } from "./host.js";
