// An extension of its own, so that these listeners cost the page's contenders nothing.
import { registerService } from "@webext-core/proxy-service";
import { expose } from "comlink";
import { onMessage } from "webext-bridge/background";
import browser from "webextension-polyfill";
import { cow, createHost } from "../../../extension/background/index.js";
import { comlinkEndpointOf, runtimeWireOf } from "../extension/adapters.js";
import { ORIGIN, policyOf } from "../extension/policy.js";
import { work } from "../extension/work.js";

createHost({
  name: "parts",
  policy: {
    version: 1,
    rules: [
      ...policyOf(98).rules,
      { origins: ["self"], path: "api.add", allow: ["call"] },
      { origins: [ORIGIN], from: "content", path: "api.add", allow: ["call"] },
    ],
  },
}).expose("api", cow({ add: work.add }, { add: "r" }));

browser.runtime.onConnect.addListener((port) => {
  if (port.name === "comlink") expose(work, comlinkEndpointOf(runtimeWireOf(port)));
});
onMessage("add", ({ data }: { data: [number, number] }) => work.add(...data));
registerService("work", work);
