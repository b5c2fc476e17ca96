import { startAgent } from "../../../page-sdk/agent/index.js";

startAgent();
