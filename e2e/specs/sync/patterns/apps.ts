import { none, pattern as is } from "./pattern.js";

/** Scripts that read an app's state, or change how it looks and behaves. */
export const APPS = [
  is(
    "a router's state is watched",
    none,
    (window) => {
      const seen = [];
      window.addEventListener("routed", ({ detail }) => seen.push(detail.state, detail.url));
      const original = history.pushState;
      exportFunction(
        function (state, title, url) {
          original.call(history, state, title, url);
          window.dispatchEvent(new CustomEvent("routed", { detail: { state, url } }));
        },
        window.history,
        { defineAs: "pushState" },
      );
      window.eval("history.pushState({ ids: [1] }, '', '#two')");
      return [seen, history.state, location.hash];
    },
    () => history.state,
  ),
  is(
    "a reader walks React's fibers",
    () => {
      const top = { type: function App() {}, memoizedProps: { user: { id: 4 } }, return: null };
      document.body.__reactFiber$x = top.child = { type: "body", stateNode: document.body, return: top };
    },
    () => {
      const node = document.body.wrappedJSObject;
      let key;
      for (const name in node) if (name.startsWith("__reactFiber")) key = name;
      const seen = [node[key].stateNode === node, node[key].stateNode.isSameNode(document.body)];
      for (let fiber = node[key]; fiber; fiber = fiber.return)
        seen.push(fiber.type.name ?? fiber.type, { ...fiber.memoizedProps });
      return seen;
    },
  ),
  is(
    "a reader copies a reactive store",
    () => {
      const reactive = (target) =>
        new Proxy(target, {
          get: (_, key) => (typeof target[key] === "object" ? reactive(target[key]) : target[key]),
        });
      window.store = reactive({ todos: [{ done: true }, { done: false }] });
      window.index = new Map([["a", new Set([1])]]);
    },
    (window) => {
      const { store, index } = window.wrappedJSObject;
      return [
        JSON.parse(JSON.stringify(store)),
        Array.isArray(store.todos),
        [0].concat(store.todos).length,
        Object.fromEntries(Array.from(new Map(index), ([key, set]) => [key, [...set]])),
        structuredClone(index).get("a").has(1),
      ];
    },
  ),
  is(
    "a Notification shim is an event target",
    none,
    (window) => {
      const Shim = exportFunction(function (title, { body }) {
        const note = new window.EventTarget();
        Object.assign(note.wrappedJSObject, { title, body });
        exportFunction(() => note.dispatchEvent(new window.Event("close")), note, { defineAs: "close" });
        return note;
      }, window);
      Object.defineProperty(Shim.wrappedJSObject, "permission", {
        get: exportFunction(() => "granted", window),
      });
      exportFunction(() => window.Promise.resolve("granted"), Shim, { defineAs: "requestPermission" });
      window.wrappedJSObject.Notification = Shim;
    },
    async () => {
      const note = new Notification("Hi", { body: "there" });
      const seen = [Notification.permission, await Notification.requestPermission(), note.title, note.body];
      note.addEventListener("close", ({ type }) => seen.push(type));
      note.close();
      return seen;
    },
  ),
  is("a console hook formats what the page logs", none, (window) => {
    const lines = [];
    const format = (value) => {
      if (value instanceof window.Error) return `${value}`;
      if (value instanceof Node) return value.nodeName;
      return typeof value === "object" ? JSON.stringify(value) : String(value);
    };
    window.wrappedJSObject.console.warn = exportFunction(
      (...args) => void lines.push(args.map(format)),
      window,
    );
    window.eval(
      "console.warn(new RangeError('r'), document.body, [NaN, {}], Symbol('s'), 1n, new URL('a:b'), -0)",
    );
    return lines;
  }),
  is(
    "a dark theme watches style sheets and shadow roots",
    none,
    (window) => {
      const { insertRule } = CSSStyleSheet.prototype;
      exportFunction(
        function (rule, index) {
          this.ownerNode.dataset.same = this === this.ownerNode.sheet;
          return insertRule.call(this, rule.replace("white", "black"), index);
        },
        CSSStyleSheet.prototype,
        { defineAs: "insertRule" },
      );
      const { attachShadow } = Element.prototype;
      exportFunction(
        function (init) {
          const root = attachShadow.call(this, { ...init, mode: "open" });
          const sheet = new window.CSSStyleSheet();
          sheet.replaceSync(":host { order: 3 }");
          root.wrappedJSObject.adoptedStyleSheets.push(sheet);
          return root;
        },
        Element.prototype,
        { defineAs: "attachShadow" },
      );
    },
    () => {
      const style = document.head.appendChild(document.createElement("style"));
      style.sheet.insertRule("body { color: white }");
      const { mode } = document.body.attachShadow({ mode: "closed" });
      const { color, order } = getComputedStyle(document.body);
      return [style.dataset.same, mode, color, order];
    },
  ),
  is(
    "an uploader pastes a file into the page",
    () => {
      document.body.innerHTML = '<input type="file" onchange="window.dropped = this.files[0]">';
    },
    (window) => {
      const dataTransfer = new window.DataTransfer();
      dataTransfer.items.add(new window.File([new Uint8Array([104, 105])], "a.txt", { type: "text/plain" }));
      const input = document.querySelector("input");
      input.wrappedJSObject.files = dataTransfer.files;
      input.dispatchEvent(new window.Event("change"));
    },
    async () => [dropped.name, dropped.type, await dropped.text()],
  ),
  is(
    "a tab is made to look visible",
    () => {
      window.left = 0;
      document.onvisibilitychange = () => left++;
      document.body.oncontextmenu = () => false;
    },
    (window) => {
      Object.defineProperties(document.wrappedJSObject, {
        hidden: { value: false },
        visibilityState: { value: "always" },
      });
      const had = [typeof document.onvisibilitychange, typeof document.body.oncontextmenu];
      document.onvisibilitychange = null;
      document.body.oncontextmenu = null;
      window.wrappedJSObject.Document.prototype.hasFocus = exportFunction(() => true, window);
      return had;
    },
    () => {
      document.dispatchEvent(new Event("visibilitychange"));
      const allowed = document.body.dispatchEvent(new Event("contextmenu", { cancelable: true }));
      return [document.visibilityState, document.hasFocus(), left, allowed];
    },
  ),
  is(
    "the page's handlers are wrapped, moved and removed",
    () => {
      window.seen = [];
      document.body.innerHTML = '<b onclick="seen.push(event.type)"></b><i></i>';
      window.onresize = () => seen.push("resize");
      window.request = Object.assign(new XMLHttpRequest(), { onload: () => seen.push("load") });
    },
    (window) => {
      const [bold, italic] = document.body.children;
      const { onclick } = bold;
      italic.onclick = onclick;
      bold.onclick = function (event) {
        window.wrappedJSObject.seen.push("wrapped");
        onclick.call(this, event);
      };
      const request = XPCNativeWrapper(window.wrappedJSObject.request);
      const had = [typeof window.onresize, typeof request.onload, italic.onclick === onclick, italic.onblur];
      window.onresize = request.onload = null;
      return had;
    },
    () => {
      const [bold, italic] = document.body.children;
      bold.click();
      italic.click();
      dispatchEvent(new Event("resize"));
      request.dispatchEvent(new Event("load"));
      return [seen, typeof italic.onclick];
    },
  ),
];
