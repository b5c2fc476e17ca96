import "./quiet.js";
import { DEFAULT_NAME, type Greeting, VERSION } from "../../page-sdk/wire/messages.js";
import { startRelay } from "../content/relay/index.js";
import { isContextValid } from "../content/relay/uplink.js";
import { type Announcement, VISIT_PORT, WAITING_PORT } from "./messages.js";

/** A site that may connect has usually been welcomed by then. It also spaces out a flood of greetings. */
const UNANSWERED_MS = 300;

/** Tells the background of a greeting that got no welcome. The page learns nothing from it. */
function reportWaiting(): void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const report = (): void => {
    timer = undefined;
    if (!isContextValid()) return;
    // Reading it marks it as checked.
    chrome.runtime
      .connect({ name: WAITING_PORT })
      .onDisconnect.addListener(() => void chrome.runtime.lastError);
  };
  const onMessage = ({ source, data }: MessageEvent<Partial<Greeting> | null>): void => {
    if (source !== window || data?.cowbridge !== VERSION || data.name !== DEFAULT_NAME) return;
    if (data.type === "hello") timer ??= setTimeout(report, UNANSWERED_MS);
    else if (data.type === "welcome") {
      clearTimeout(timer);
      timer = undefined;
    }
  };
  window.addEventListener("message", onMessage, true);
}

function start(): void {
  startRelay();
  // The switch is for the site in the address bar.
  if (window === window.top) reportWaiting();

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
