import { parsePattern, type Segment } from "./path.js";

/**
 * What gives a page the extension's own powers, or the user's sessions. No wildcard reaches these.
 * Here a `*` stands for the rest of a name, so that a browser's next variant is covered too.
 */
export const DANGEROUS_PATHS: readonly string[] = [
  "chrome.*Capture",
  "chrome.browsingData",
  "chrome.contentScripts",
  "chrome.contentSettings",
  "chrome.cookies",
  "chrome.debugger",
  "chrome.declarativeContent",
  "chrome.declarativeNetRequest*",
  "chrome.declarativeWebRequest",
  "chrome.extension",
  "chrome.identity",
  "chrome.management",
  "chrome.offscreen",
  "chrome.permissions",
  "chrome.privacy",
  "chrome.proxy",
  "chrome.scripting",
  "chrome.userScripts",
  "chrome.webAuthenticationProxy",
  "chrome.webRequest*",
  "chrome.action.setPopup",
  "chrome.pageAction.setPopup",
  "chrome.runtime.connect",
  "chrome.runtime.connectNative",
  "chrome.runtime.getBackgroundPage",
  "chrome.runtime.onConnect*",
  "chrome.runtime.onMessage*",
  "chrome.runtime.onUserScript*",
  "chrome.runtime.reload",
  "chrome.runtime.restart*",
  "chrome.runtime.sendMessage",
  "chrome.runtime.sendNativeMessage",
  "chrome.sidePanel.setOptions",
  "chrome.sidebarAction.setPanel",
  "chrome.tabs.capture*",
  "chrome.tabs.connect",
  "chrome.tabs.executeScript",
  "chrome.tabs.insertCSS",
  "chrome.tabs.sendMessage",
];

/** A point on the way to some dangerous path. */
export interface Approach {
  readonly path: string;
  readonly depth: number;
  readonly next: Map<string, Approach>;
  readonly dangerous: string[];
}

function buildApproaches(): Approach {
  const root: Approach = { path: "", depth: 0, next: new Map(), dangerous: [] };
  for (const path of DANGEROUS_PATHS) {
    const keys = path.split(".");
    let at = root;
    for (const key of keys.slice(0, -1)) {
      if (!at.next.has(key))
        at.next.set(key, { path: `${at.path}/${key}`, depth: at.depth + 1, next: new Map(), dangerous: [] });
      at = at.next.get(key)!;
    }
    at.dangerous.push(keys.at(-1)!);
  }
  return root;
}

export const ROOT_APPROACH: Approach = /* @__PURE__ */ buildApproaches();

export const isDangerousKey = (approach: Approach, key: string): boolean =>
  approach.dangerous.some((name) => {
    if (name.startsWith("*")) return key.endsWith(name.slice(1));
    return name.endsWith("*") ? key.startsWith(name.slice(0, -1)) : key === name;
  });

/** How many leading segments spell a dangerous path, or 0. */
export function dangerousLength(segments: readonly Segment[]): number {
  let approach: Approach | undefined = ROOT_APPROACH;
  for (const segment of segments) {
    if (!approach || typeof segment !== "string") break;
    if (isDangerousKey(approach, segment)) return approach.depth + 1;
    approach = approach.next.get(segment);
  }
  return 0;
}

/** Whether a path, or a rule's path, is a dangerous one or lies below one. */
export const isDangerous = (path: string): boolean => dangerousLength(parsePattern(path)) > 0;
