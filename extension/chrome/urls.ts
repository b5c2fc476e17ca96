import { BridgeError } from "../../page-sdk/wire/errors.js";
import { eachField } from "./arguments.js";

/** Here `url` is a match pattern that picks tabs, not an address to open. */
const TAKES_PATTERNS = new Set(["tabs.query"]);

/** Methods whose first argument is an address by itself. */
const TAKES_URL_FIRST = new Set(["runtime.setUninstallURL"]);

const URL_KEY = /^url$|[a-z](?:Url|URL)$/;
const IMAGE_KEY = /^(?:icon|image|appIconMask)Url$/;

function check(key: string, address: unknown): string {
  // With no base, a relative address fails: the browser would resolve it against the extension's own origin.
  const url =
    (typeof address === "string" || address instanceof URL) && URL.canParse(address) && new URL(address);
  if (url && (url.protocol === "http:" || url.protocol === "https:" || url.href === "about:blank"))
    return url.href;
  if (url && IMAGE_KEY.test(key) && url.href.startsWith("data:image/")) return url.href;
  throw new BridgeError(
    "DENIED",
    `Permission denied: "${key.slice(0, 64)}" must be a full http or https address, or about:blank`,
  );
}

/** Holds addresses to the web, and writes each back as parsed, so that the browser gets what was checked. */
export function checkUrls(method: string, args: unknown[]): void {
  if (TAKES_PATTERNS.has(method)) return;
  if (TAKES_URL_FIRST.has(method) && args[0] !== "") args[0] = check("url", args[0]);
  eachField(args, (key, value, holder) => {
    if (value == null || !URL_KEY.test(key)) return;
    holder[key] = Array.isArray(value) ? Array.from(value, (item) => check(key, item)) : check(key, value);
  });
}
