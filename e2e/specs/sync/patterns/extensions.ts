import { none, pattern as is } from "./pattern.js";

/** Ordinary scripts, of the kinds that public extensions, site fixes and userscripts hold. */
export const EXTENSIONS = [
  is(
    "a site fix gives a class and a method their old names",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      page.OldObserver = page.MutationObserver;
      page.Element.prototype.oldMatches = page.Element.prototype.matches;
      page.vendor = new page.Object();
      page.vendor.runtime = new page.Object();
    },
    () => [OldObserver === MutationObserver, document.body.oldMatches("body"), vendor],
  ),
  is(
    "a battery is always full",
    none,
    (window) => {
      const battery = new window.EventTarget();
      Object.assign(battery.wrappedJSObject, { level: 1, charging: true, onlevelchange: null });
      exportFunction(() => window.Promise.resolve(battery), window.Navigator.prototype, {
        defineAs: "getBattery",
      });
    },
    async () => {
      const battery = await navigator.getBattery();
      battery.addEventListener("levelchange", () => {});
      return [
        battery.level,
        battery.charging,
        battery instanceof EventTarget,
        battery === (await navigator.getBattery()),
      ];
    },
  ),
  is(
    "the screen reports a common size",
    none,
    (window) => {
      for (const [name, value] of Object.entries({ width: 1366, height: 768 })) {
        Object.defineProperty(window.Screen.prototype.wrappedJSObject, name, {
          get: exportFunction(() => value, window),
        });
      }
      Object.defineProperty(window.wrappedJSObject, "devicePixelRatio", { value: 7 });
      return [screen.wrappedJSObject.width, window.devicePixelRatio === 7];
    },
    () => [screen.width, screen.height, devicePixelRatio],
  ),
  is(
    "a font probe gets shifted sizes",
    none,
    (window) => {
      const prototype = window.wrappedJSObject.HTMLElement.prototype;
      const { get } = Object.getOwnPropertyDescriptor(prototype, "offsetWidth");
      Object.defineProperty(prototype, "offsetWidth", {
        get: exportFunction(function () {
          return get.call(this) + (this.style.fontFamily ? 1 : 0);
        }, window),
      });
    },
    () => {
      document.body.innerHTML = '<p style="width:50px;font-family:serif"></p><p style="width:50px"></p>';
      return [...document.body.children].map((node) => node.offsetWidth);
    },
  ),
  is(
    "devices are listed without their labels",
    () => {
      MediaDevices.prototype.enumerateDevices = async () => [
        { kind: "audioinput", label: "A" },
        { kind: "videoinput", label: "B" },
      ];
    },
    (window) => {
      const prototype = window.wrappedJSObject.MediaDevices.prototype;
      const original = prototype.enumerateDevices;
      prototype.enumerateDevices = exportFunction(function () {
        return original.call(this).then(
          exportFunction(
            (devices) =>
              cloneInto(
                Array.from(devices, ({ kind }) => ({ kind, label: "" })),
                window,
              ),
            window,
          ),
        );
      }, window);
    },
    () => navigator.mediaDevices.enumerateDevices(),
  ),
  is(
    "a peer connection is limited to relays",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const Original = page.RTCPeerConnection;
      page.RTCPeerConnection = exportFunction(function (options) {
        return new Original(cloneInto({ ...options, iceTransportPolicy: "relay" }, window));
      }, window);
      page.RTCPeerConnection.prototype = Original.prototype;
    },
    () => {
      const connection = new RTCPeerConnection({ iceServers: [], bundlePolicy: "max-bundle" });
      const { iceTransportPolicy, bundlePolicy } = connection.getConfiguration();
      connection.close();
      return [connection instanceof RTCPeerConnection, iceTransportPolicy, bundlePolicy];
    },
  ),
  is(
    "an ad library's stand-in defines slots and lists them",
    () => {
      window.ads = {
        cmd: [() => (window.slot = ads.defineSlot("/top", [[728, 90]]).setTargeting("k", ["v"]))],
      };
    },
    (window) => {
      const slots = [];
      const { ads } = window.wrappedJSObject;
      ads.defineSlot = exportFunction((path, sizes) => {
        const targeting = new Map();
        const slot = cloneInto(
          {
            getPath: () => path,
            getSizes: () => sizes,
            getTargeting: (key) => targeting.get(key),
            setTargeting: (key, value) => (targeting.set(key, value), slot),
          },
          window,
          { cloneFunctions: true },
        );
        slots.push(slot);
        return slot;
      }, window);
      ads.getSlots = exportFunction(
        () =>
          window.Array.from(
            cloneInto(
              slots.map((slot) => slot.wrappedJSObject.getPath()),
              window,
            ),
          ),
        window,
      );
      while (ads.cmd.length) ads.cmd.shift()();
    },
    () => [slot.getSizes(), slot.getTargeting("k"), ads.getSlots(), ads.cmd],
  ),
  is(
    "a consent stub answers every callback with a refusal",
    none,
    (window) => {
      exportFunction(
        (command, version, callback) => {
          callback(
            cloneInto({ command, version, purpose: { consents: { 1: false, 2: false } } }, window),
            true,
          );
        },
        window,
        { defineAs: "__tcfapi" },
      );
    },
    () => new Promise((resolve) => window["__tcfapi"]("getTCData", 2, (...given) => resolve(given))),
  ),
  is(
    "a bait element is reported as visible",
    none,
    (window) => {
      const original = window.wrappedJSObject.getComputedStyle;
      exportFunction(
        (node, pseudo) => {
          const style = original.call(window, node, pseudo);
          if (!node.matches(".ad")) return style;
          const get = (target, key) => (key === "display" ? "block" : target[key]);
          return new window.Proxy(style, cloneInto({ get }, window, { cloneFunctions: true }));
        },
        window,
        { defineAs: "getComputedStyle" },
      );
    },
    () => {
      document.body.innerHTML = '<p class="ad" hidden></p><p hidden></p>';
      return [...document.body.children].map((node) => getComputedStyle(node).display);
    },
  ),
  is(
    "a scriptlet refuses eval by its text",
    none,
    (window) => {
      const original = window.wrappedJSObject.eval;
      window.wrappedJSObject.eval = exportFunction(
        (code) => (/popunder/.test(code) ? undefined : original(code)),
        window,
      );
    },
    () => [window.eval("window.popunder = 1"), window.eval("({ sum: 1 + 2 })"), "popunder" in window],
  ),
  is(
    "tracking scripts are not appended",
    none,
    (window) => {
      const original = window.wrappedJSObject.Node.prototype.appendChild;
      exportFunction(
        function (child) {
          if (child instanceof HTMLScriptElement && child.text.includes("track")) return child;
          return original.call(this, child);
        },
        window.Node.prototype,
        { defineAs: "appendChild" },
      );
    },
    () =>
      ["tracked", "played"].map((name) => {
        const script = Object.assign(document.createElement("script"), { text: `window.${name} = 1` });
        return [document.head.appendChild(script) === script, name in window];
      }),
  ),
  is(
    "a password is filled past a framework's value tracker",
    () => {
      document.body.innerHTML = '<input type="password">';
      const input = document.querySelector("input");
      const { get, set } = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value");
      let known = "";
      Object.defineProperty(input, "value", {
        get,
        set(value) {
          set.call(this, (known = value));
        },
      });
      document.addEventListener(
        "input",
        (event) => (window.change = [known, event.target.value, event.inputType]),
      );
    },
    (window) => {
      const input = document.querySelector("input");
      input.value = "secret";
      input.dispatchEvent(new window.InputEvent("input", { bubbles: true, inputType: "insertText" }));
    },
    () => change,
  ),
  is(
    "a password manager reads a form that is submitted by code",
    () => {
      document.body.innerHTML = '<form><input name="user" value="ada"><input name="pin" value="12"></form>';
    },
    (window) => {
      exportFunction(
        function () {
          this.dataset.saved = JSON.stringify([
            ...new FormData(this),
            [...this.elements].map(({ name }) => name),
          ]);
        },
        window.HTMLFormElement.prototype,
        { defineAs: "submit" },
      );
    },
    () => (document.forms[0].submit(), document.forms[0].dataset.saved),
  ),
  is(
    "an authenticator picks from the allowed credentials",
    none,
    (window) => {
      const get = ({ publicKey }) => {
        const ids = publicKey.allowCredentials.map(({ id }) => new Uint8Array(id).join("."));
        const result = {
          id: ids.at(-1),
          response: { signature: Uint8Array.of(4, 5).buffer, userHandle: null },
          getClientExtensionResults: () => cloneInto({ appid: false }, window),
        };
        return window.Promise.resolve(cloneInto(result, window, { cloneFunctions: true }));
      };
      exportFunction(get, window.CredentialsContainer.prototype, { defineAs: "get" });
    },
    async () => {
      const allowCredentials = [{ id: Uint8Array.of(1, 2) }, { id: Uint8Array.of(3, 4).buffer }];
      const found = await navigator.credentials.get({ publicKey: { allowCredentials } });
      return [found.id, [...new Uint8Array(found.response.signature)], found.getClientExtensionResults()];
    },
  ),
  is(
    "a signer adds its fields to the page's note",
    none,
    (window) => {
      const signEvent = (note) =>
        new window.Promise((resolve) =>
          setTimeout(() => {
            note.id = JSON.stringify([0, note.kind, note.tags, note.content]);
            resolve(note);
          }),
        );
      window.wrappedJSObject.nostr = cloneInto({ signEvent }, window, { cloneFunctions: true });
    },
    async () => {
      const note = {
        kind: 1,
        tags: [
          ["p", "a"],
          ["e", "b"],
        ],
        content: "hi",
      };
      return [(await nostr.signEvent(note)) === note, note];
    },
  ),
  is(
    "a video tool picks the best quality and listens to the player",
    () => {
      document.body.innerHTML = '<div id="player"></div>';
      Object.assign(document.querySelector("#player"), {
        levels: () => [{ height: 360 }, { height: 1080 }, { height: 720 }],
        on(listener) {
          this.listener = listener;
        },
        choose(level) {
          this.listener({ level, old: null });
        },
      });
    },
    (window) => {
      const player = document.querySelector("#player").wrappedJSObject;
      let heard;
      player.on(exportFunction((change) => (heard = { ...change }), window));
      player.choose([...player.levels()].toSorted((a, b) => b.height - a.height)[0]);
      return heard;
    },
  ),
  is(
    "autoplay is refused until the user allows it",
    none,
    (window) => {
      const allowed = new WeakSet();
      document.addEventListener("click", (event) => allowed.add(event.target));
      exportFunction(
        function () {
          return allowed.has(this)
            ? window.Promise.resolve()
            : window.Promise.reject(new window.DOMException("No", "NotAllowedError"));
        },
        window.HTMLMediaElement.prototype,
        { defineAs: "play" },
      );
    },
    async () => {
      const audio = new Audio();
      const first = await audio.play().catch((error) => [error.name, error instanceof DOMException]);
      document.body.append(audio);
      audio.click();
      return [first, await audio.play()];
    },
  ),
  is(
    "a subtitle tool shifts the cues that the page adds",
    none,
    (window) => {
      const original = window.TextTrack.prototype.addCue;
      exportFunction(
        function (cue) {
          cue.startTime += 2;
          cue.endTime += 2;
          cue.text = `${this.language}: ${cue.text}`;
          original.call(this, cue);
        },
        window.TextTrack.prototype,
        { defineAs: "addCue" },
      );
    },
    () => {
      const track = document.createElement("video").addTextTrack("subtitles", "", "en");
      const cue = new VTTCue(1, 2, "hi");
      track.addCue(cue);
      return [track.cues[0] === cue, cue.startTime, cue.text];
    },
  ),
  is(
    "a dark theme recolours properties as they are set",
    none,
    (window) => {
      const prototype = window.wrappedJSObject.CSSStyleDeclaration.prototype;
      const original = prototype.setProperty;
      prototype.setProperty = exportFunction(function (name, value, ...rest) {
        return Reflect.apply(original, this, [name, value === "white" ? "black" : value, ...rest]);
      }, window);
      document.body.style.setProperty("color", "white");
    },
    () => (document.body.style.setProperty("--paper", "white", "important"), document.body.style.cssText),
  ),
  is(
    "a container gives the page a storage of its own",
    none,
    (window) => {
      const items = new Map();
      const storage = cloneInto(
        {
          getItem: (key) => items.get(String(key)) ?? null,
          setItem: (key, value) => void items.set(String(key), String(value)),
        },
        window,
        { cloneFunctions: true },
      );
      Object.defineProperty(storage.wrappedJSObject, "length", {
        get: exportFunction(() => items.size, window),
      });
      Object.defineProperty(window.wrappedJSObject, "localStorage", { value: storage });
      return window.localStorage instanceof Storage;
    },
    () => {
      localStorage.setItem(1, [2, 3]);
      localStorage.setItem("o", {});
      return [
        localStorage.getItem("1"),
        localStorage.getItem("o"),
        localStorage.getItem("x"),
        localStorage.length,
      ];
    },
  ),
  is(
    "GM_addValueChangeListener tells the page of changes",
    none,
    (window) => {
      const values = {};
      const listeners = [];
      const api = createObjectIn(window, { defineAs: "GM" });
      exportFunction((key, listener) => listeners.push({ key, listener }), api, {
        defineAs: "addValueChangeListener",
      });
      exportFunction(
        (key, value) => {
          const old = values[key];
          values[key] = structuredClone(value);
          for (const each of listeners)
            if (each.key === key)
              each.listener(key, cloneInto(old, window), cloneInto(values[key], window), false);
        },
        api,
        { defineAs: "setValue" },
      );
    },
    () => {
      const heard = [];
      const id = GM.addValueChangeListener("k", (...given) => heard.push(given));
      GM.setValue("k", { n: [1] });
      GM.setValue("k", 2);
      return [id, heard];
    },
  ),
  is(
    "a devtools hook registers a renderer and its roots",
    none,
    (window) => {
      const renderers = new window.Map();
      const roots = new Set();
      const hook = cloneInto(
        {
          inject: (renderer) => renderers.set(renderers.size + 1, renderer).size,
          onCommit: (id, root) => `${renderers.get(id).version} ${roots.add(root).size} ${root.current.tag}`,
        },
        window,
        { cloneFunctions: true },
      );
      hook.renderers = renderers;
      Object.defineProperty(window.wrappedJSObject, "DEVTOOLS", { get: exportFunction(() => hook, window) });
    },
    () => {
      const renderer = { version: "19", find() {} };
      const root = { current: { tag: 3 } };
      const id = DEVTOOLS.inject(renderer);
      return [
        DEVTOOLS.onCommit(id, root),
        DEVTOOLS.onCommit(id, root),
        DEVTOOLS.renderers.get(id) === renderer,
      ];
    },
  ),
  is(
    "a technology detector follows chains of globals",
    () => {
      window.jQuery = Object.assign(() => {}, { fn: { jquery: "3.7" } });
      window.App = class {
        static get version() {
          return 2;
        }
      };
      window.Broken = {
        get version() {
          throw new Error("No");
        },
      };
    },
    (window) =>
      ["jQuery.fn.jquery", "App.version", "Broken.version", "Vue.version"].map((chain) => {
        try {
          return chain
            .split(".")
            .reduce(
              (value, key) =>
                value && Object.prototype.hasOwnProperty.call(value, key) ? value[key] : undefined,
              window.wrappedJSObject,
            );
        } catch (error) {
          return error.message;
        }
      }),
  ),
  is(
    "a link cleaner edits what the page copies",
    () => {
      Clipboard.prototype.writeText = async (text) => void (window.copied = text);
    },
    (window) => {
      const clipboard = navigator.clipboard.wrappedJSObject;
      const original = clipboard.writeText.bind(clipboard);
      clipboard.writeText = exportFunction((text) => {
        const url = new URL(text);
        url.searchParams.delete("utm_source");
        return original(url.href);
      }, window);
    },
    async () => (await navigator.clipboard.writeText(new URL("https://a.test/?utm_source=x&id=1")), copied),
  ),
];
