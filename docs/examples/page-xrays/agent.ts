import { startAgent } from "cowbridge/agent";

startAgent({ name: "page-xrays" });
