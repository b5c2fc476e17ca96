import { cow, startContent } from "../../../extension/content/index.js";
import { POLICY } from "../extension/policy.js";

startContent({ policy: POLICY }).expose("api", cow({ answer: 42 }, { answer: "r" }));
