import { startRelay } from "../../../extension/content/relay/index.js";

startRelay();
