import { sendMessage } from "webext-bridge/popup";
import { offerSamples } from "./caller.js";

offerSamples((a, b) => sendMessage<number>("add", [a, b], "background"));
