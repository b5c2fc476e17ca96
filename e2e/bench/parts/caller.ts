// What the popup and the content script both run.
import { createProxyService } from "@webext-core/proxy-service";
import { wrap } from "comlink";
import browser from "webextension-polyfill";
import { createClient } from "../../../page-sdk/own/index.js";
import { comlinkEndpointOf, runtimeWireOf } from "../extension/adapters.js";
import type { work } from "../extension/work.js";
import { type Adder, atOnce, oneByOne } from "../timing.js";

type Work = Pick<typeof work, "add">;

export type PartName = "cowbridge" | "Comlink" | "webext-bridge" | "proxy-service";

/** Gives the milliseconds of one call, or of 1,000 at once. */
export type SamplePart = (name: PartName, calls: 1 | 1000) => Promise<number>;

/** `viaWebextBridge` is given, since that library has an entry for each part. */
export function offerSamples(viaWebextBridge: Adder["add"]): void {
  const { remote } = createClient<{ api: Work }>({ name: "parts" });
  const comlink = wrap<Work>(comlinkEndpointOf(runtimeWireOf(browser.runtime.connect({ name: "comlink" }))));
  const service = createProxyService<Work>("work");
  const contenders: Record<PartName, Adder> = {
    cowbridge: { add: (a, b) => remote.api.add(a, b) },
    Comlink: { add: (a, b) => comlink.add(a, b) },
    "webext-bridge": { add: viaWebextBridge },
    "proxy-service": { add: (a, b) => service.add(a, b) },
  };
  const samplePart: SamplePart = async (name, calls) => {
    const contender = contenders[name];
    const elapsed = await (calls === 1 ? oneByOne(contender) : atOnce(contender, calls, 3));
    // What is still on its way must not be charged to the next contender.
    await contender.add(0, 0);
    return elapsed;
  };
  Object.assign(globalThis, { samplePart });
}
