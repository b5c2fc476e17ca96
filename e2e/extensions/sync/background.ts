import { cow, createHost, withCaller } from "cowbridge/background";
import { createClient } from "cowbridge/client";
import { countListeners } from "../../harness/listeners.js";

// "sync" and "bare" have no host.
const rules = [{ origins: ["http://a.localhost:*"], path: "**", allow: ["get", "call"] }];
const host = createHost({ name: "other", policy: { version: 1, rules } });
host.expose("far", cow({ where: "background" }, { where: "r" }));

countListeners();
Object.assign(globalThis, { createClient, host, withCaller });

chrome.runtime.onMessage.addListener((message, _, respond) => void (message?.echo && respond(message.echo)));
chrome.runtime.onConnect.addListener((port) => {
  if (port.name === "echo") port.onMessage.addListener((message) => port.postMessage(message));
});
