import { serveBatches } from "../batches.js";
import { runtimeWireOf } from "../extension/adapters.js";

chrome.runtime.onConnect.addListener((port) => serveBatches(runtimeWireOf(port)));
