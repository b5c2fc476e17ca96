import { none, pattern as is } from "./pattern.js";

/** Scripts that give the page a Proxy whose traps are their own functions. */
export const PROXIES = [
  is(
    "a stub answers every key with itself",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const get = (_, key) => (key === "name" ? "stub" : page.ads);
      page.ads = new window.Proxy(new window.Object(), cloneInto({ get }, window, { cloneFunctions: true }));
    },
    () => ads.slots.first.name,
  ),
  is(
    "a watcher lists the keys that the page reads and writes",
    () => void (settings = { a: 1 }),
    (window) => {
      const page = window.wrappedJSObject;
      const keys = [];
      const traps = {
        get: (target, key) => (keys.push(String(key)), target[key]),
        has: (target, key) => (keys.push(`has ${String(key)}`), key in target),
        set: (target, key, value) => (keys.push(`set ${String(key)}`), (target[key] = value), true),
      };
      page.settings = new page.Proxy(page.settings, cloneInto(traps, window, { cloneFunctions: true }));
      exportFunction(() => keys.join(), window, { defineAs: "tell" });
    },
    () => [settings.a, "b" in settings, (settings.b = 2), tell()],
  ),
  is(
    "the page makes a Proxy of the script's trap, and passes strict and lax ones",
    none,
    (window) => {
      exportFunction((_, key) => (key === "a" ? 1 : undefined), window, { defineAs: "trap" });
      exportFunction((given) => given.wrappedJSObject.a, window, { defineAs: "read" });
    },
    () => {
      const strict = new Proxy({}, { get: (_, key) => (key === "a" ? 2 : undefined.fail) });
      const lax = new Proxy({}, { get: (_, key) => (key === "a" ? 3 : lax) });
      return [new Proxy({}, { get: trap }).a, read(strict), read(lax)];
    },
  ),
];
