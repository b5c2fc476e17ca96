import { cow, startContent } from "../../../extension/content/index.js";
import { POLICY } from "./policy.js";

startContent({ name: "relay" });
Object.assign(globalThis, { plainAt: performance.now() });
startContent({ name: "default", policy: POLICY }).expose("api", cow({ answer: 42 }, { answer: "r" }));
