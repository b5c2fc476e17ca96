import "./quiet.js";
import { DEFAULT_NAME, type Greeting, VERSION } from "../../page-sdk/wire/messages.js";
import { startRelay } from "../content/relay/index.js";
import { type Announcement, VISIT_PORT } from "./messages.js";

function start(): void {
  startRelay();

  // A page that is waiting in `connect` greets again.
  chrome.runtime.onMessage.addListener((message: unknown) => {
    const arrived: Greeting = { cowbridge: VERSION, type: "arrived", name: DEFAULT_NAME };
    if ((message as Announcement | null)?.named === window.origin) window.postMessage(arrived, window.origin);
  });

  const token = crypto.getRandomValues(new Uint32Array(4)).join("-");
  chrome.runtime.onConnect.addListener((port) => {
    if (port.name !== VISIT_PORT) return;
    port.postMessage(token);
    window.addEventListener("pagehide", ({ isTrusted }) => isTrusted && port.disconnect());
  });
}

// A tab that loads while the extension starts gets this script twice. The page cannot see this global.
const world = globalThis as { cowbridgeRuntime?: { id?: string } };
if (world.cowbridgeRuntime?.id === undefined) {
  world.cowbridgeRuntime = chrome.runtime;
  start();
}
