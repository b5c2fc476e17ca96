// Namespaces whose optional permission is not granted yet. An `ask` rule can lead the user to grant it.
import { BridgeError } from "../../page-sdk/wire/errors.js";
import { callAs, withCaller, withCanonicalArgs } from "../gate/parts/caller.js";
import { anchor } from "../gate/parts/sent-back.js";
import { follow } from "../policy/warnings/outline.js";
import type { Namespace } from "./api.js";
import { normaliseAddresses } from "./arguments/addresses.js";
import { browser } from "./browser.js";
import { mapped, mappedLive } from "./facade.js";
import { callOf } from "./table/call-of.js";
import { BROUGHT_BY } from "./table/calls.js";
import { chromeOutline } from "./table/outline.js";

/** The namespaces that the manifest's optional permissions would bring. */
export function awaitedNamespaces(): string[] {
  const optional: readonly string[] = browser.runtime.getManifest().optional_permissions ?? [];
  return Object.keys(BROUGHT_BY).filter((name) => BROUGHT_BY[name]!.some((one) => optional.includes(one)));
}

/** The gate asks only about members that exist, so each in the table is one, until `granted` gives the namespace. */
export function placeholder(name: string, granted: () => unknown): object {
  const memberOf = (holder: unknown, key: string): unknown => (holder as Namespace | undefined)?.[key];
  const method = (key: string, holder: () => unknown): object =>
    withCaller((caller, ...args: unknown[]) => {
      const real = memberOf(holder(), key);
      if (typeof real === "function") return callAs(caller, real, undefined, args);
      throw new BridgeError("DENIED", `Permission denied: the user has not given the "${name}" permission`);
    });
  const member = (key: string): unknown => {
    if (granted()) return memberOf(granted(), key);
    if (!/^[a-z]/.test(key) || !follow(chromeOutline(), name.split(".")).outline.member(key))
      return undefined;
    if (!/^on[A-Z]/.test(key)) {
      // A page may hold this until the permission comes, so the rules must see what the real method would.
      return anchor(
        withCanonicalArgs(method(key, granted), (args) => normaliseAddresses(callOf(`${name}.${key}`), args)),
      );
    }
    const keys = ["addListener", "removeListener", "hasListener"];
    return mapped(Object.fromEntries(keys.map((one) => [one, method(one, () => memberOf(granted(), key))])));
  };
  return mappedLive(() => Object.keys(granted() ?? {}), member);
}
