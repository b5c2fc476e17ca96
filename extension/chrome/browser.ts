// The API that gives promises: `browser` where there is one, and otherwise Manifest V3's `chrome`.
// Not the polyfill: a bundler copies each of its members, which has Chromium set up every API at each start.
import type { Browser } from "webextension-polyfill";

const scope = globalThis as unknown as { browser?: Partial<Browser>; chrome?: unknown };

// In a page of the extension, an element may have the id "browser".
export const browser = (scope.browser?.runtime?.id ? scope.browser : scope.chrome) as Browser;
