// An event of chrome.*, as a page hears it.
import { BridgeError } from "../../page-sdk/wire/errors.js";
import { isRecord, lookUp } from "./api.js";
import { facadeEvent, isEvent } from "./facade.js";
import type { IncognitoGuard } from "./incognito/guard.js";
import { ownedEvent } from "./owned/index.js";
import { callOf } from "./table/call-of.js";

/** Leaves out whatever could answer for the extension, in any event: a function, and all of a port but its label. */
const withoutResponders = (payload: unknown[]): unknown[] =>
  payload
    .filter((value) => typeof value !== "function")
    .map((value) =>
      isRecord(value) && typeof value.postMessage === "function"
        ? { name: value.name, sender: value.sender }
        : value,
    );

export function catalogEvent(path: readonly string[], incognito: IncognitoGuard): object {
  const name = path.join(".");
  const call = callOf(name);
  const owned = ownedEvent(path);
  return facadeEvent(
    (options) => {
      // The browser would hold each request until an answer that no page can give.
      if (options.flat().includes("asyncBlocking"))
        throw new BridgeError(
          "DENIED",
          `Permission denied to use "asyncBlocking": a page cannot answer an event`,
        );
      const real = lookUp(path);
      if (!isEvent(real))
        throw new TypeError(`chrome.${name} is not available: the extension lacks its permission`);
      incognito.prepare(call);
      return real;
    },
    (caller, given, deliver) => {
      const payload = withoutResponders(given);
      const shown = owned(caller, payload);
      if (shown) incognito.deliver(caller, call, payload, () => deliver(shown));
    },
  );
}
