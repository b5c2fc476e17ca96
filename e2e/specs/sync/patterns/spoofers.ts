import { none, pattern as is } from "./pattern.js";

/** Scripts that hide or fake what a page can learn of its browser. */
export const SPOOFERS = [
  is(
    "a spoofer swaps the getter in a descriptor that it read",
    none,
    (window) => {
      const prototype = window.wrappedJSObject.Navigator.prototype;
      const descriptor = Object.getOwnPropertyDescriptor(prototype, "hardwareConcurrency");
      const original = descriptor.get;
      const holder = {
        get hardwareConcurrency() {
          return original.call(this) > 0 ? 64 : 0;
        },
      };
      descriptor.get = exportFunction(
        Object.getOwnPropertyDescriptor(holder, "hardwareConcurrency").get,
        window,
      );
      Object.defineProperty(prototype, "hardwareConcurrency", descriptor);
      return navigator.hardwareConcurrency === 64;
    },
    () => {
      const { get, enumerable } = Object.getOwnPropertyDescriptor(Navigator.prototype, "hardwareConcurrency");
      return [navigator.hardwareConcurrency, get.name, enumerable, /native code/.test(get)];
    },
  ),
  is(
    "a spoofer shifts Date's methods",
    none,
    (window) => {
      const { prototype } = window.wrappedJSObject.Date;
      prototype.getTimezoneOffset = exportFunction(() => -120, window);
      prototype.getHours = exportFunction(function () {
        return new Date(Date.prototype.getTime.call(this) + 7_200_000).getUTCHours();
      }, window);
      prototype.toDateString = exportFunction(function () {
        return new Intl.DateTimeFormat("en-US", { timeZone: "Asia/Tokyo" }).format(this) + +new Date(this);
      }, window);
    },
    () => [new Date(0).getTimezoneOffset(), new Date(0).getHours(), new Date(1234).toDateString()],
  ),
  is(
    "a spoofer edits resolvedOptions",
    none,
    (window) => {
      const { prototype } = window.wrappedJSObject.Intl.DateTimeFormat;
      const original = prototype.resolvedOptions;
      prototype.resolvedOptions = exportFunction(function () {
        return Object.assign(Reflect.apply(original, this, []), { timeZone: "Europe/Oslo" });
      }, window);
    },
    () => {
      const { timeZone, locale } = new Intl.DateTimeFormat("de").resolvedOptions();
      return [timeZone, locale];
    },
  ),
  is(
    "a spoofer adds noise to an audio buffer",
    none,
    (window) => {
      const original = window.AudioBuffer.prototype.getChannelData;
      exportFunction(
        function (...args) {
          const samples = original.apply(this, args);
          for (let i = 0; i < samples.length; i += 2) samples[i] += 0.5;
          return samples;
        },
        window.AudioBuffer.prototype,
        { defineAs: "getChannelData" },
      );
    },
    () => [...new AudioBuffer({ length: 4, sampleRate: 8000 }).getChannelData(0)],
  ),
  is(
    "a spoofer rounds a node's rectangle",
    none,
    (window) => {
      const original = Element.prototype.getBoundingClientRect;
      window.wrappedJSObject.Element.prototype.getBoundingClientRect = exportFunction(function () {
        const { width } = original.call(this);
        return new window.DOMRect(1, 2, width > 0 ? 100 : 0, 4);
      }, window);
    },
    () => {
      const rect = document.body.getBoundingClientRect();
      return [rect instanceof DOMRect, rect.right, rect.toJSON()];
    },
  ),
  is(
    "a spoofer gives frozen languages and a fake position",
    none,
    (window) => {
      const languages = Object.freeze(cloneInto(["nb", "en"], window).wrappedJSObject);
      Object.defineProperty(navigator.wrappedJSObject, "languages", {
        get: exportFunction(() => languages, window),
      });
      exportFunction(
        (success, _, options) =>
          success(cloneInto({ coords: { latitude: 59, accuracy: options.timeout } }, window)),
        navigator.geolocation,
        { defineAs: "getCurrentPosition" },
      );
    },
    async () => [
      navigator.languages,
      Object.isFrozen(navigator.languages),
      navigator.languages === navigator.languages,
      await new Promise((resolve) => navigator.geolocation.getCurrentPosition(resolve, null, { timeout: 5 })),
    ],
  ),
  is(
    "a spoofer reaches a new frame through contentWindow",
    none,
    (window) => {
      const prototype = window.HTMLIFrameElement.prototype.wrappedJSObject;
      const { get } = Object.getOwnPropertyDescriptor(prototype, "contentWindow");
      Object.defineProperty(prototype, "contentWindow", {
        get: exportFunction(function () {
          const frame = get.call(this);
          Object.defineProperty(frame.navigator, "platform", { value: "Amiga", configurable: true });
          return frame;
        }, window),
      });
    },
    () => document.body.appendChild(document.createElement("iframe")).contentWindow.navigator.platform,
  ),
  is(
    "a spoofer hides its hooks from toString with a WeakMap",
    () => {
      window.mine = function mine() {};
    },
    (window) => {
      const page = window.wrappedJSObject;
      const sources = new WeakMap();
      const original = page.Function.prototype.toString;
      const hook = exportFunction(() => 1, window);
      sources.set(hook, "disguised");
      page.hook = hook;
      page.Function.prototype.toString = exportFunction(function () {
        return sources.get(this) ?? original.call(this);
      }, window);
    },
    () => [hook.toString(), `${mine}`.startsWith("function mine")],
  ),
  is(
    "a spoofer deletes APIs",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      delete page.RTCPeerConnection;
      delete Object.getPrototypeOf(page.navigator).sendBeacon;
      page.SharedWorker = undefined;
      return [typeof window.RTCPeerConnection, typeof navigator.sendBeacon, typeof window.SharedWorker];
    },
    () => ["RTCPeerConnection" in window, "sendBeacon" in navigator, typeof SharedWorker],
  ),
];
