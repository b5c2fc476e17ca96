import { sendMessage } from "webext-bridge/content-script";
import { offerSamples } from "./caller.js";

offerSamples((a, b) => sendMessage<number>("add", [a, b], "background"));
