import { none, pattern as is } from "./pattern.js";

/** Scripts that depend on whose a signal, a buffer, a clone or an event is. */
export const OWNERS = [
  is(
    "an aborted signal of the page gives its reason, however it is read",
    none,
    (window) => {
      const read = (signal, done) => {
        const thrown = () => signal.throwIfAborted();
        const reasons = [
          signal.reason,
          AbortSignal.any([signal]).reason,
          new Request(location.href, { signal }).signal.reason,
          Promise.try(thrown).catch((reason) => reason),
          fetch(location.href, { signal }).catch((reason) => reason),
        ];
        Promise.all(reasons).then((all) =>
          done(all.map((reason) => reason.why ?? reason.name ?? reason).join()),
        );
      };
      exportFunction(read, window, { defineAs: "read" });
    },
    () =>
      Promise.all(
        [{ why: "typed on" }, "text", undefined].map(
          (reason) => new Promise((done) => read(AbortSignal.abort(reason), done)),
        ),
      ),
  ),
  is(
    "a signal of the page is one object, and fires once, whatever the page fakes or stops",
    none,
    (window) => {
      const seen = new Set();
      let fired = 0;
      const keep = (signal) => {
        if (!seen.has(signal)) AbortSignal.any([signal]).addEventListener("abort", () => fired++);
        seen.add(signal);
        return signal;
      };
      exportFunction(keep, window, { defineAs: "keep" });
      const tell = () => [seen.size, fired, [...seen][0].aborted, [...seen][0].reason].join();
      exportFunction(tell, window, { defineAs: "tell" });
    },
    () => {
      const controller = new AbortController();
      const { signal } = controller;
      signal.addEventListener("abort", (event) => event.stopImmediatePropagation(), true);
      const isSame = keep(signal) === signal && keep(signal) === signal;
      signal.dispatchEvent(new Event("abort"));
      const before = tell();
      controller.abort("late");
      return [isSame, before, tell()];
    },
  ),
  is(
    "the script's own signal ends the page's work, with its reason",
    none,
    (window) => {
      const controller = new AbortController();
      const page = window.wrappedJSObject;
      page.early = AbortSignal.abort("early");
      page.late = controller.signal;
      exportFunction((signal) => signal === controller.signal, window, { defineAs: "isOurs" });
      exportFunction(() => controller.abort(cloneInto({ why: "late" }, window)), window, { defineAs: "end" });
    },
    async () => {
      const fetched = fetch(location.href, { signal: late }).catch((reason) => reason === late.reason);
      const before = late.aborted;
      end();
      const refused = await fetch(location.href, { signal: early }).catch((reason) => reason);
      return [isOurs(late), before, late.reason, await fetched, refused];
    },
  ),
  is(
    "a task's signal keeps its priority",
    none,
    (window) => void exportFunction((signal) => signal.priority, window, { defineAs: "priorityOf" }),
    () => {
      const controller = new TaskController({ priority: "background" });
      const before = priorityOf(controller.signal);
      controller.setPriority("user-blocking");
      return [before, priorityOf(controller.signal)];
    },
  ),
  is(
    "only the buffers that are transferred leave the page",
    () => {
      buffers = Array.from({ length: 4 }, () => new ArrayBuffer(2));
    },
    (window) => {
      const [byOptions, byWindow, byClone, copied] = window.wrappedJSObject.buffers;
      new MessageChannel().port1.postMessage([byOptions, copied], { transfer: [byOptions] });
      postMessage(byWindow, "*", [byWindow]);
      return structuredClone(byClone, { transfer: [byClone] }).byteLength;
    },
    () => buffers.map(({ byteLength }) => byteLength),
  ),
  is(
    "what is made for a frame belongs to that frame",
    none,
    (window) => {
      const frame = document.body.appendChild(document.createElement("iframe"));
      const inner = frame.contentWindow;
      const page = window.wrappedJSObject;
      const data = { list: [new Date(0)], map: new Map([[1, {}]]), run() {} };
      data.self = data;
      page.data = cloneInto(data, inner, { cloneFunctions: true });
      page.frozen = cloneInto({ list: [] }, frame.contentDocument.body, { deepFreeze: true });
      page.run = exportFunction(() => 7, inner);
      page.made = createObjectIn(inner);
      page.here = cloneInto([], document.body);
    },
    () => {
      const { Array, Date, Function, Map, Object } = frames[1];
      return [
        [
          data instanceof Object,
          data.list instanceof Array,
          data.list[0] instanceof Date,
          data.list[0].getTime(),
        ],
        [data.map instanceof Map, data.map.get(1) instanceof Object, data.run instanceof Function],
        [frozen.list instanceof Array, Object.isFrozen(frozen.list)],
        [run instanceof Function, run(), made instanceof Object, here instanceof Array],
      ];
    },
  ),
  is(
    "a hook knows the event that the script's listener saw",
    none,
    (window) => {
      const pastes = new WeakSet();
      document.addEventListener("paste", (event) => pastes.add(event), true);
      const { prototype } = window.wrappedJSObject.Event;
      const real = prototype.preventDefault;
      const hook = function () {
        if (!pastes.has(this)) real.call(this);
      };
      prototype.preventDefault = exportFunction(hook, window);
    },
    () =>
      ["paste", "copy"].map((type) => {
        document.body.addEventListener(type, (event) => event.preventDefault());
        return document.body.dispatchEvent(new Event(type, { cancelable: true }));
      }),
  ),
  is(
    "a player's own error event is heard on its way, in each phase",
    () => {
      document.body.innerHTML = "<main><video></video></main>";
      document.querySelector("main").attachShadow({ mode: "open" }).innerHTML = "<p></p><slot></slot>";
    },
    (window) => {
      const seen = [];
      const note = (name) =>
        function (event) {
          seen.push(`${name} ${event.error.message} ${this === event.currentTarget}`);
        };
      const [video, gone] = [document.querySelector("video"), note("gone")];
      window.addEventListener("error", note("down"), true);
      window.addEventListener("error", note("up"));
      video.addEventListener("error", note("once"), { once: true });
      video.addEventListener("error", gone);
      video.removeEventListener("error", gone);
      video.onerror = note("handler");
      document.querySelector("main").shadowRoot.firstChild.addEventListener("error", note("shadow"));
      exportFunction(() => seen.join(), window, { defineAs: "tell" });
    },
    () => {
      const fail = (target, message, bubbles) =>
        target.dispatchEvent(new ErrorEvent("error", { error: new Error(message), bubbles }));
      fail(document.querySelector("video"), "one", false);
      fail(document.querySelector("video"), "two", true);
      fail(document.querySelector("main").shadowRoot.firstChild, "three", false);
      return tell();
    },
  ),
];
