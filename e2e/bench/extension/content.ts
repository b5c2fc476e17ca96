import { cow, startContent } from "../../../extension/content/index.js";
import { startRelay } from "../../../extension/content/relay/index.js";
import { POLICY } from "./policy.js";

startRelay({ name: "relay" });
startContent({ name: "default", policy: POLICY }).expose("api", cow({ answer: 42 }, { answer: "r" }));
