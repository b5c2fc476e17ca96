// Paths in words that need no programming.
import { isDangerous } from "../../policy/dangerous.js";
import { parsePattern } from "../../policy/path.js";
import { type Action, CALL } from "../../policy/types.js";

export const RISKS = ["low", "medium", "high", "dangerous"] as const;

export type Risk = (typeof RISKS)[number];

export interface Description {
  readonly text: string;
  readonly risk: Risk;
}

type Words = readonly [text: string, risk: Risk];

/** For a namespace: what it is about, the risk of reading it, and the risk of changing it. */
const TOPICS = new Map<string, readonly [topic: string, read: Risk, change: Risk]>([
  ["action", ["this extension's toolbar button", "low", "medium"]],
  ["alarms", ["timers, which all sites share", "low", "low"]],
  ["bookmarks", ["your bookmarks", "medium", "high"]],
  ["browsingData", ["your saved browsing data", "dangerous", "dangerous"]],
  ["contextMenus", ["the right-click menu", "low", "medium"]],
  ["cookies", ["your cookies, which sign you in to other sites", "dangerous", "dangerous"]],
  ["downloads", ["your downloads", "medium", "high"]],
  ["history", ["your browsing history", "high", "high"]],
  ["i18n", ["your browser's language", "low", "low"]],
  ["idle", ["whether you are at your computer", "medium", "medium"]],
  ["management", ["your extensions", "dangerous", "dangerous"]],
  ["notifications", ["desktop notifications", "low", "medium"]],
  ["permissions", ["this extension's own permissions", "dangerous", "dangerous"]],
  ["proxy", ["where your traffic is sent", "dangerous", "dangerous"]],
  ["readingList", ["your reading list", "medium", "medium"]],
  ["runtime", ["details of this extension and your computer", "low", "medium"]],
  ["sessions", ["your recently closed tabs", "high", "high"]],
  ["storage", ["its own data in this extension", "low", "low"]],
  ["tabGroups", ["your tab groups", "low", "medium"]],
  ["tabs", ["your open tabs", "medium", "high"]],
  ["topSites", ["the sites that you visit most", "high", "high"]],
  ["webNavigation", ["every page that you go to", "high", "high"]],
  ["webRequest", ["your traffic with every site", "dangerous", "dangerous"]],
  ["windows", ["your windows and their tabs", "medium", "high"]],
]);

/** By namespace, or by namespace and member. */
const PHRASES = new Map<string, Words>([
  ["bookmarks.create", ["Add bookmarks", "medium"]],
  ["bookmarks.remove", ["Delete your bookmarks", "high"]],
  ["bookmarks.removeTree", ["Delete whole folders of your bookmarks", "high"]],
  ["debugger", ["Take full control of any page", "dangerous"]],
  ["downloads.download", ["Save files to your computer", "high"]],
  ["history.deleteAll", ["Erase your whole browsing history", "high"]],
  ["notifications.create", ["Show desktop notifications", "low"]],
  ["runtime.getPlatformInfo", ["See what kind of computer you use", "low"]],
  ["scripting", ["Change any site that you visit", "dangerous"]],
  ["search", ["Search the web with your search engine", "medium"]],
  ["tabs.captureVisibleTab", ["Take pictures of any page that you look at", "dangerous"]],
  ["tabs.create", ["Open new tabs", "medium"]],
  ["tabs.onActivated", ["Know when you switch tabs", "medium"]],
  ["tabs.onCreated", ["Know when you open a tab", "medium"]],
  ["tabs.onRemoved", ["Know when you close a tab", "low"]],
  ["tabs.onUpdated", ["Follow every page that you open, as it happens", "high"]],
  ["tabs.query", ["List your open tabs, with their titles and addresses", "medium"]],
  ["tabs.reload", ["Reload your tabs", "medium"]],
  ["tabs.remove", ["Close your tabs", "high"]],
  ["tabs.update", ["Switch your tabs, or send them to other addresses", "high"]],
  ["userScripts", ["Run its code on any site that you visit", "dangerous"]],
  ["windows.create", ["Open new windows", "medium"]],
]);

const READS = /^(?:get|query|search|detect|contains)(?:[A-Z]|$)/;

function wordsFor(path: string, action: Action): Words {
  const [root, name, ...rest] = parsePattern(path).filter((segment) => segment !== CALL);
  if (action === "enumerate") return ["See which browser features there are", "low"];
  if (root !== "chrome" || typeof name !== "string")
    return ["Use almost every browser feature on offer", "high"];
  const [member] = rest;
  const phrase = PHRASES.get(`${name}.${String(member)}`) ?? PHRASES.get(name);
  const known = TOPICS.get(name);
  if (action === "call" && phrase) return phrase;
  if (!known) return phrase ?? ["Use another browser feature", "high"];

  const [topic, read, change] = known;
  // A storage area stands between the namespace and its methods.
  const key = name === "storage" && rest.length > 1 ? rest[1] : member;
  if (action === "get") return [`See ${topic}`, read];
  if (typeof key !== "string") return [`See and change ${topic}`, change];
  if (/^on[A-Z]/.test(key)) return [`Watch ${topic}`, read];
  return READS.test(key) && action === "call" ? [`See ${topic}`, read] : [`Change ${topic}`, change];
}

/** Uses none of the path's own text, which a site may have chosen. */
export function describe(path: string, action: Action): Description {
  const [text, risk] = wordsFor(path, action);
  if (risk === "dangerous" || !isDangerous(path)) return { text, risk };
  return { text: "Act with this extension's own powers", risk: "dangerous" };
}

/** Gathers what has the same words, riskiest first. */
export function byDescription<Item extends { path: string; action: Action }>(
  items: readonly Item[],
  kindOf: (item: Item) => string = () => "",
): (Description & { key: string; items: Item[] })[] {
  const groups = new Map<string, Description & { key: string; items: Item[] }>();
  for (const item of items) {
    const description = describe(item.path, item.action);
    const key = `${kindOf(item)} ${description.risk} ${description.text}`;
    if (!groups.get(key)?.items.push(item)) groups.set(key, { ...description, key, items: [item] });
  }
  return [...groups.values()].sort((a, b) => RISKS.indexOf(b.risk) - RISKS.indexOf(a.risk));
}
