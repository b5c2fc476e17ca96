export { BridgeError } from "../../page-sdk/wire/errors.js";
export { explain, type Explanation, type Question } from "./explain.js";
export { parsePolicy } from "./parse.js";
export { nullPrincipal, subsumes, type NullPrincipal, type Principal } from "./principal.js";
export type { Action, JsonSchema, OnDenied, Policy, Rate, Rule } from "./types.js";
