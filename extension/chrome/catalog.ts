// The root "chrome": a stand-in for each member that the browser gives the extension, with a map and the
// protections built in. No page ever holds a real API object.
import { isObject } from "../../page-sdk/wire/builtins.js";
import { anchor } from "../gate/parts/sent-back.js";
import { lookUp } from "./api.js";
import { catalogEvent } from "./event.js";
import { isEvent, mapped, mappedLive } from "./facade.js";
import { IncognitoGuard } from "./incognito/guard.js";
import { catalogMethod } from "./method.js";
import { awaitedNamespaces, placeholder } from "./placeholder.js";
import { facadeStorage, type StorageOptions } from "./storage/storage.js";
import { callOf } from "./table/call-of.js";

const RULE_METHODS = ["addRules", "getRules", "removeRules"];

function realKeys(path: readonly string[]): string[] {
  const keys: string[] = [];
  // for-in, since members may be inherited.
  for (const key in lookUp(path) as object | undefined) if (key !== "lastError") keys.push(key);
  return keys;
}

function buildCatalog(options: StorageOptions): object {
  const incognito = new IncognitoGuard();
  const awaited = awaitedNamespaces();

  function standIn(path: readonly string[], real: object): object {
    const name = path.join(".");
    if (name === "storage") return facadeStorage(options);
    if (typeof real === "function") return anchor(catalogMethod(path, incognito));
    if (callOf(name).shape === "rules")
      return mapped(
        Object.fromEntries(RULE_METHODS.map((key) => [key, catalogMethod([...path, key], incognito)])),
      );
    return isEvent(real) ? catalogEvent(path, incognito) : holder(path);
  }

  /** Asks the browser at each use, so a member is there exactly while its permission is. */
  function holder(path: readonly string[]): object {
    const made = new Map<string, object>();
    const waiting = new Map<string, object>();
    const prefix = path.map((key) => `${key}.`).join("");
    const awaitedKeys = awaited
      .filter((name) => name.startsWith(prefix))
      .map((name) => name.split(".")[path.length]!);

    const present = (key: string): unknown => {
      const real = key === "lastError" ? undefined : lookUp([...path, key]);
      // The root's own functions, such as `loadTimes`, are no extension API.
      if (real == null || (path.length === 0 && typeof real !== "object")) return undefined;
      if (!isObject(real) || Array.isArray(real)) return real;
      if (!made.has(key) && realKeys(path).includes(key)) made.set(key, standIn([...path, key], real));
      return made.get(key);
    };
    const member = (key: string): unknown => {
      const found = present(key);
      if (found !== undefined || !awaitedKeys.includes(key)) return found;
      const isNamespace = awaited.includes(prefix + key);
      if (!waiting.has(key))
        waiting.set(
          key,
          isNamespace ? placeholder(prefix + key, () => present(key)) : holder([...path, key]),
        );
      return waiting.get(key);
    };
    return mappedLive(() => [...new Set([...realKeys(path), ...awaitedKeys])], member);
  }

  return holder([]);
}

/** Gives one host's catalog, which is built at first use. The latest options hold. */
export function chromeCatalog(): (options?: StorageOptions) => object {
  const current: StorageOptions = {};
  let catalog: object | undefined;
  return ({ storageBytes } = {}) => {
    if (storageBytes !== undefined && !(typeof storageBytes === "number" && storageBytes >= 0))
      throw new TypeError(
        `exposeChrome(): storageBytes must be a number of 0 or more, but is ${String(storageBytes)}`,
      );
    current.storageBytes = storageBytes;
    return (catalog ??= buildCatalog(current));
  };
}
