// Chromium's schemas, which its executable holds as JSON text. They name no permission, so those come from
// @types/chrome, as do the members that only ChromeOS has.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { installFiles } from "./install-files.js";
import type { Namespace, Schema, Source } from "./schema.js";

/** Open to extensions in some builds, though @types/chrome lacks them. */
const UNPUBLISHED = ["clipboard", "dns", "processes", "system.network"];

const V2 = ["only:Manifest V2"];
const PAGE = ["only:an extension page"];
const DEVELOPMENT = ["only:development builds"];
const CHROME_OS = ["only:ChromeOS"];

/** Where a member differs from its namespace, or the namespace from the first line of its comment. */
const NEEDS: [members: string, needs: string[]][] = [
  ["accessibilityFeatures.animationPolicy", ["accessibilityFeatures.read", "accessibilityFeatures.modify"]],
  ["accessibilityFeatures audio input.ime idle.getAutoLockDelay power.reportActivity", CHROME_OS],
  ["enterprise.hardwarePlatform", ["only:extensions that a policy installs"]],
  ["privacy.websites.protectedContentEnabled", ["only:Windows and ChromeOS"]],
  ["runtime.markListenerRegistrationComplete", DEVELOPMENT],
  ["browserAction pageAction declarativeWebRequest", V2],
  ["declarativeNetRequest", ["declarativeNetRequest|declarativeNetRequestWithHostAccess"]],
  [
    "declarativeNetRequest.getMatchedRules declarativeNetRequest.onRuleMatchedDebug",
    ["declarativeNetRequest|declarativeNetRequestWithHostAccess", "declarativeNetRequestFeedback"],
  ],
  ["downloads.open", ["downloads", "downloads.open"]],
  ["downloads.setShelfEnabled", ["downloads", "downloads.shelf"]],
  ["downloads.setUiOptions", ["downloads", "downloads.ui"]],
  ["extension.getExtensionTabs extension.getURL extension.onRequest extension.onRequestExternal", V2],
  ["extension.sendRequest tabs.executeScript tabs.insertCSS tabs.removeCSS tabs.sendRequest", V2],
  ["tabs.getAllInWindow tabs.getSelected tabs.onActiveChanged tabs.onHighlightChanged", V2],
  ["tabs.onSelectionChanged", V2],
  ["extension.getBackgroundPage extension.getViews runtime.getBackgroundPage", PAGE],
  ["runtime.getPackageDirectoryEntry tabCapture.capture mimeHandler", PAGE],
  ["i18n management.getPermissionWarningsByManifest management.getSelf management.uninstallSelf", []],
  ["identity.getProfileUserInfo", ["identity", "identity.email"]],
  ["management.installReplacementWebApp", ["manifest:replacement_web_app"]],
  ["runtime.connectNative runtime.onConnectNative runtime.sendNativeMessage", ["nativeMessaging"]],
  ["tabs.captureVisibleTab", ["<all_urls>|activeTab"]],
];

/** Bindings add these by hand. */
const UNDESCRIBED: Namespace[] = [{ namespace: "runtime", properties: { dynamicId: { type: "string" } } }];

function readExecutable(): Namespace[] {
  for (const file of installFiles("chromium", (command) => [command])) {
    const bytes = readFileSync(file);
    const found: Namespace[] = [];
    for (let at = 0; (at = bytes.indexOf('{"namespace":"', at)) >= 0;) {
      const end = bytes.indexOf(0, at);
      found.push(JSON.parse(bytes.toString("utf8", at, end)) as Namespace);
      at = end;
    }
    if (found.length > 0) return found;
  }
  throw new Error("Found no schemas in Chromium's executable. This works on its Linux builds.");
}

interface Published extends Namespace {
  needs: string[];
}

function readPublished(): Published[] {
  const text = readFileSync(createRequire(import.meta.url).resolve("@types/chrome/index.d.ts"), "utf8");
  const blocks = text.matchAll(
    /^ {4}\/\*\*((?:(?!\*\/)[^])*)\*\/\s+(?:export )?namespace _?([\w.]+) \{([^]*?)^ {4}\}/gm,
  );
  return Array.from(blocks, ([, comment, namespace, body]): Published => {
    const permission = /Permissions: "(.+?)"/.exec(comment!)?.[1];
    const key = /Manifest: "(.+?)"/.exec(comment!)?.[1];
    const names = (pattern: RegExp): string[] => Array.from(body!.matchAll(pattern), (found) => found[1]!);
    const promised = names(/^ {8}(?:export )?function (\w+)[^;]*\): Promise</gm);
    const asFunction = (name: string): Schema => ({ name, async: promised.includes(name) });
    return {
      namespace: namespace!,
      needs: permission ? [permission] : key ? [`manifest:${key}`] : [],
      functions: names(/^ {8}(?:export )?function (\w+)/gm).map(asFunction),
      events: names(/^ {8}(?:export )?(?:const|var) (on[A-Z]\w*)/gm).map((name) => ({ name })),
      properties: Object.fromEntries(
        names(/^ {8}(?:export )?(?:const|var|enum) (?!on[A-Z])(\w+)/gm).map((name) => [name, {}]),
      ),
    };
  });
}

export function readChromium(): Source {
  const built = readExecutable();
  const published = readPublished();
  const elsewhere = published.filter((one) => !built.some(({ namespace }) => namespace === one.namespace));
  const byName = new Map([
    ...published.map(({ namespace, needs }) => [namespace, needs] as const),
    ...elsewhere.map(
      ({ namespace }) =>
        [namespace, namespace.startsWith("devtools") ? ["only:a devtools page"] : CHROME_OS] as const,
    ),
    ...UNPUBLISHED.map((name) => [name, DEVELOPMENT] as const),
    ...NEEDS.flatMap(([names, needs]) => names.split(" ").map((name) => [name, needs] as const)),
  ]);
  const needs = (name: string): string[] =>
    byName.get(name) ?? (name.includes(".") ? needs(name.slice(0, name.lastIndexOf("."))) : []);
  // The rest are for the browser's own pages, and for apps.
  const open = built.filter(({ namespace }) => byName.has(namespace));
  return { namespaces: [...open, ...elsewhere, ...UNDESCRIBED], needs };
}
