import { startAgent } from "cowbridge/agent";

startAgent({ name: "other" });
