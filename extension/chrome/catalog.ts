// The root "chrome": a stand-in for each namespace that the manifest grants, with a map and the protections
// built in. No page ever holds a real API object.
import browser from "webextension-polyfill";
import { isObject } from "../../page-sdk/wire/builtins.js";
import { BridgeError } from "../../page-sdk/wire/errors.js";
import { callAs, withCaller } from "../gate/caller.js";
import { facadeEvent, facadeMethod, isEvent, mapped, type Namespace } from "./facade.js";
import { Incognito } from "./incognito.js";
import { facadeStorage } from "./storage.js";
import { checkUrls } from "./urls.js";

/** `privacy.network.x.get` is the deepest real path. */
const MAX_DEPTH = 4;

function mirror(real: Namespace, path: readonly string[], incognito: Incognito): object {
  const members: Namespace = {};
  // for-in, since members may be inherited, and the polyfill's proxies have no keys of their own.
  for (const key in real) {
    if (key === "lastError") continue;
    const value = real[key];
    const name = [...path, key].join(".");
    if (typeof value === "function") {
      members[key] = facadeMethod((caller, args) => {
        checkUrls(name, args);
        return incognito.call(caller, name, args, (checked) => Reflect.apply(value, real, checked));
      });
    } else if (isEvent(value)) {
      members[key] = facadeEvent(value, (caller, payload, deliver) =>
        incognito.deliver(caller, name, payload, deliver),
      );
    } else if (!isObject(value) || Array.isArray(value)) members[key] = value;
    else if (path.length < MAX_DEPTH) members[key] = mirror(value as Namespace, [...path, key], incognito);
  }
  return mapped(members);
}

/** Optional permissions that bring no namespace of their own. */
const NO_NAMESPACE =
  /\.|^(?:activeTab|background|clipboard.+|favicon|geolocation|nativeMessaging|tabHide|unlimitedStorage|webRequest.+)$/;

/**
 * Stands for a namespace whose optional permission is not granted. The gate asks only about members
 * that exist, so every name is one, until `granted` gives the namespace.
 */
function placeholder(name: string, granted: () => Namespace | undefined): object {
  const method = (key: string, holder: () => Namespace | undefined): object =>
    withCaller((caller, ...args: unknown[]) => {
      const real = holder()?.[key];
      if (typeof real === "function") return callAs(caller, real, undefined, args);
      throw new BridgeError("DENIED", `Permission denied: the user has not given the "${name}" permission`);
    });
  const member = (key: string | symbol): unknown => {
    if (typeof key !== "string" || key in Object.prototype) return undefined;
    const namespace = granted();
    if (namespace) return namespace[key];
    if (!/^(?!then$)[a-z][A-Za-z]*$/.test(key)) return undefined;
    if (!/^on[A-Z]/.test(key)) return method(key, granted);
    const event = (): Namespace | undefined => granted()?.[key] as Namespace | undefined;
    const keys = ["addListener", "removeListener", "hasListener"];
    return mapped(Object.fromEntries(keys.map((one) => [one, method(one, event)])));
  };
  const showing = (show: (value: unknown) => unknown): never =>
    new Proxy(
      {},
      {
        get: (_, key) => member(key),
        ownKeys: () => Object.keys(granted() ?? {}),
        getOwnPropertyDescriptor(_, key) {
          const value = member(key);
          return value === undefined
            ? undefined
            : { value: show(value), configurable: true, enumerable: true };
        },
      },
    ) as never;
  return mapped(
    showing((value) => value),
    showing(() => "r"),
  );
}

export function chromeCatalog(): object {
  const real = browser as unknown as Namespace;
  const incognito = new Incognito();
  const root: Namespace = {};
  const map: Record<string, "r"> = {};

  const awaited = new Set<string>();

  const refresh = (): void => {
    for (const name in real) {
      const namespace = real[name];
      if (typeof namespace !== "object" || !namespace || (Object.hasOwn(root, name) && !awaited.delete(name)))
        continue;
      root[name] = name === "storage" ? facadeStorage() : mirror(namespace as Namespace, [name], incognito);
      map[name] = "r";
    }
  };
  refresh();
  for (const name of browser.runtime.getManifest().optional_permissions ?? []) {
    if (Object.hasOwn(root, name) || NO_NAMESPACE.test(name)) continue;
    root[name] = placeholder(name, () => {
      // The answer to a prompt may come before the permission's event.
      if (awaited.has(name) && real[name]) refresh();
      return awaited.has(name) ? undefined : (root[name] as Namespace);
    });
    map[name] = "r";
    awaited.add(name);
  }
  // An optional permission brings its namespace later. One that is taken away makes the real calls fail.
  browser.permissions?.onAdded.addListener(refresh);
  return mapped(root, map);
}
