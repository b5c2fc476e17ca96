// Outside the replaced window's listeners, `event.source` must stay the real window, which other code compares it
// with. A script that has replaced its own then drops each message, and an `===` cannot throw. So it is warned.
import { warn } from "../../../../page-sdk/dom.js";
import { apply } from "../../../../page-sdk/wire/builtins.js";
import { sourceOf } from "../../../../page-sdk/wire/methods.js";

/** A test that lets only the window's own messages by. A bundler renames the script's to `window2` or `window$1`. */
const GUARD =
  /\.source\s*(!==?\s*window[\d$]*\s*[)|]|===?\s*window[\d$]*\s*(&&|\)(?![\s{]*return\s*[;}\n])))/;

/** The listener goes on to read the message before it returns. One that reads it later would seem to drop it. */
const READS_AT_ONCE = /\.source\b(?:(?!await|=>|function)[^])*\b(data|origin)\b/;

const DROPPED =
  'cowbridge: a listener dropped a message, since its event.source is the real window, not the one from installGlobals(). Write window.addEventListener("message", …)';

const FIELDS = ["source", "origin", "data", "ports"];

export const hasGuard = (listener: unknown): listener is EventListener =>
  typeof listener === "function" &&
  [GUARD, READS_AT_ONCE].every((pattern) => pattern.test(sourceOf(listener)));

/** Code that means the real window gets past its guard, and so reads more of the message than its `source`. */
export const withWarning = (listener: EventListener): EventListener =>
  function (this: unknown, event): unknown {
    if ((event as MessageEvent).source !== window) return apply(listener, this, [event]);
    const read = new Set<string>();
    for (const key of FIELDS) {
      const get = (): unknown => (read.add(key), Reflect.get(MessageEvent.prototype, key, event));
      Reflect.defineProperty(event, key, { get, configurable: true });
    }
    try {
      return apply(listener, this, [event]);
    } finally {
      for (const key of FIELDS) Reflect.deleteProperty(event, key);
      if (read.size === 1 && read.has("source")) warn(DROPPED);
    }
  };
