// The root "chrome": a stand-in for each namespace that the manifest grants, with a map and the protections
// built in. No page ever holds a real API object.
import browser from "webextension-polyfill";
import { isObject } from "../../../page-sdk/wire/builtins.js";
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

export function chromeCatalog(): object {
  const real = browser as unknown as Namespace;
  const incognito = new Incognito();
  const root: Namespace = {};
  const map: Record<string, "r"> = {};

  const refresh = (): void => {
    for (const name in real) {
      const namespace = real[name];
      if (typeof namespace !== "object" || !namespace || Object.hasOwn(root, name)) continue;
      root[name] = name === "storage" ? facadeStorage() : mirror(namespace as Namespace, [name], incognito);
      map[name] = "r";
    }
  };
  refresh();
  // An optional permission brings its namespace later. One that is taken away makes the real calls fail.
  browser.permissions?.onAdded.addListener(refresh);
  return mapped(root, map);
}
