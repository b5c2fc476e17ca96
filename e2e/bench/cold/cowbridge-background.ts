import { cow, createHost } from "../../../extension/background/index.js";
import { POLICY } from "../extension/policy.js";

const api = cow({ add: (a: number, b: number): number => a + b }, { add: "r" });
export type Api = typeof api;

createHost({ policy: POLICY }).expose("api", api);
