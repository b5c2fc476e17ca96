import { DEFAULT_NAME } from "../../page-sdk/wire/messages.js";
import { startRelay } from "../content/relay.js";

startRelay(DEFAULT_NAME);
