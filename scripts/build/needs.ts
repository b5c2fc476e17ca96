// What a policy needs from the browser.
import { compilePolicy } from "../../extension/policy/compile.js";
import { parseOriginPattern, type OriginPattern } from "../../extension/policy/origin.js";
import type { Policy } from "../../extension/policy/types.js";

/** Namespaces that a permission of the same name brings. */
const NAMESPACES = `alarms bookmarks browsingData contentSettings contextMenus cookies debugger
  declarativeContent declarativeNetRequest desktopCapture downloads fontSettings gcm history identity idle
  management notifications offscreen pageCapture power privacy proxy readingList scripting search sessions
  sidePanel storage system.cpu system.display system.memory system.storage tabCapture tabGroups topSites tts
  userScripts webNavigation webRequest`.split(/\s+/);

/** Without "tabs", these work but leave out each tab's address and title. */
const DESCRIBE_TABS = `sessions tabs.create tabs.discard tabs.duplicate tabs.get tabs.move tabs.onCreated
  tabs.onUpdated tabs.query tabs.update windows.create windows.get windows.getAll windows.getCurrent
  windows.getLastFocused`.split(/\s+/);

/** Each path below `chrome`, with the permission that it needs. */
const NEEDS: readonly (readonly [path: string, permission: string])[] = [
  ...NAMESPACES.map((name) => [name, name] as const),
  ...DESCRIBE_TABS.map((path) => [path, "tabs"] as const),
  ["runtime.connectNative", "nativeMessaging"],
  ["runtime.sendNativeMessage", "nativeMessaging"],
];

export const ALL_PERMISSIONS: readonly string[] = [...new Set(NEEDS.map(([, permission]) => permission))];

function grantedOrigins(policy: Policy): OriginPattern[] {
  const origins = new Set(policy.rules.flatMap((rule) => (rule.allow || rule.ask ? rule.origins : [])));
  return [...origins]
    .map((origin) => parseOriginPattern(origin))
    .flatMap((origin) =>
      origin.scheme === "*" ? ["http", "https"].map((scheme) => ({ ...origin, scheme })) : [origin],
    );
}

/** An origin that fits the pattern and that no narrower rule is likely to name. */
const sampleOf = ({ scheme, host, port }: OriginPattern): string =>
  `${scheme}://${host.replace("*", "cowbridge-sample")}${port && `:${port.replace("*", "1")}`}`;

/** The permissions for what the policy allows or asks about. */
export function permissionsFor(policy: Policy): string[] {
  const compiled = compilePolicy(policy);
  const roots = new Set(
    grantedOrigins(policy).map((origin) => compiled.root({ origin: sampleOf(origin), framed: false })),
  );
  const needed = NEEDS.filter(([path]) =>
    [...roots].some((root) => {
      const cursor = path.split(".").reduce((at, key) => at.step(key), root.step("chrome"));
      // A namespace cannot be called, and a method has nothing below it but its result.
      if (!path.includes(".") || /^system\.|\.on[A-Z]/.test(path)) return cursor.leads;
      return cursor.decide("call").effect !== "deny";
    }),
  );
  return [...new Set(needed.map(([, permission]) => permission))].sort();
}

/** Match patterns for the policy's sites. Firefox's cannot name a port, so the gate alone checks ports. */
export const sitesFor = (policy: Policy): string[] =>
  [...new Set(grantedOrigins(policy).map(({ scheme, host }) => `${scheme}://${host}/*`))].sort();
