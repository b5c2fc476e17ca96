import "../background/private-world.js";
import "./load-validator.js";

export type { Cow, ExposureMap } from "../../page-sdk/wire/cow-types.js";
export { BridgeError, type ErrorCode } from "../../page-sdk/wire/errors.js";
export type { Limits } from "../../page-sdk/wire/limits.js";
export { type Caller, withCaller } from "../gate/parts/caller.js";
export type { Decision } from "../membrane/membrane.js";
export { withArgs } from "../membrane/with-args.js";
export { cow } from "../policy/exposure.js";
export type { Policy } from "../policy/types.js";
export {
  type Content,
  type ContentOptions,
  type ContentStats,
  type NukableView,
  startContent,
} from "./content.js";
export type { PageView } from "./xray/public-view.js";
