// The practice site. It runs the same relay and SDK as a real site does.
import "../quiet.js";
import browser from "webextension-polyfill";
import { type Bridge, connect } from "../../../page-sdk/index.js";
import { noop } from "../../../page-sdk/wire/builtins.js";
import { startRelay } from "../../content/relay/index.js";
import { practiceLock } from "../messages.js";

type Api = { chrome: { tabs: { query(filter: object): Promise<{ title?: string }[]> } } };

export type Outcome = { titles: (string | undefined)[] } | { failure: "absent" | "refused" };

export const CODE = `const bridge = await cowbridge.connect();
if (await bridge.request([{ path: "chrome.tabs.query", actions: ["call"] }]))
  show(await bridge.remote.chrome.tabs.query({}));`;

/** Long enough for a background that has to start. */
const CONNECT_MS = 10_000;
/** A site that is off is never answered, so there is little to wait for. */
const CONNECT_IN_VAIN_MS = 500;

startRelay();
void browser.tabs
  .getCurrent()
  .then(({ id }) => navigator.locks.request(practiceLock(id!, crypto.randomUUID()), () => new Promise(noop)));

async function ask(bridge: Bridge<Api>): Promise<Outcome> {
  if (!(await bridge.request([{ path: "chrome.tabs.query", actions: ["call"] }])))
    return { failure: "refused" };
  return { titles: (await bridge.remote.chrome.tabs.query({})).map(({ title }) => title) };
}

export async function listTabs(isOn: boolean): Promise<Outcome> {
  const bridge = await connect<Api>({ timeout: isOn ? CONNECT_MS : CONNECT_IN_VAIN_MS }).catch(noop);
  if (!bridge) return { failure: "absent" };
  try {
    return await ask(bridge);
  } finally {
    bridge.close();
  }
}
