import { expose } from "comlink";
import { comlinkEndpointOf, runtimeWireOf } from "../extension/adapters.js";

const api = { add: (a: number, b: number): number => a + b };

chrome.runtime.onConnect.addListener((port) => expose(api, comlinkEndpointOf(runtimeWireOf(port))));
