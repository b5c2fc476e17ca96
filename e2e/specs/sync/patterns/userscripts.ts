import { none, pattern as is } from "./pattern.js";

/** Userscripts, and the functions that their managers give them. */
export const USERSCRIPTS = [
  is(
    "GM_xmlhttpRequest calls the page's handlers",
    none,
    (window) => {
      const send = (xray) => {
        const { url, data, headers, onload, context } = xray.wrappedJSObject;
        fetch(new URL(url, location.href), { method: "POST", body: data, headers })
          .then((response) => response.blob())
          .then((response) => {
            const result = cloneInto({ response }, window);
            result.context = context;
            onload(result);
          });
        return cloneInto({ abort() {} }, window, { cloneFunctions: true });
      };
      exportFunction(send, window, { defineAs: "GM_xmlhttpRequest" });
    },
    async () => {
      const context = {};
      const data = new URLSearchParams({ a: "b c" });
      const result = await new Promise((onload) =>
        GM_xmlhttpRequest({ url: "/echo", data, headers: { "x-a": "1" }, onload, context }),
      );
      return [result.context === context, await result.response.text()];
    },
  ),
  is(
    "GM_setValue serialises what it is given",
    none,
    (window) => {
      const describe = (value) =>
        JSON.stringify([
          value,
          structuredClone(value),
          Object.values(value).map((part) => [Object.prototype.toString.call(part), part.constructor.name]),
        ]);
      exportFunction(describe, window, { defineAs: "GM_setValue" });
    },
    () =>
      GM_setValue({
        at: new Date(5),
        holes: Object.assign([1], { 2: 3 }),
        map: new Map([[1, 2]]),
        pattern: /a/g,
        point: new (class Point {
          x = 1;
        })(),
      }),
  ),
  is(
    "GM_addElement copies attributes to a node",
    none,
    (window) => {
      const add = (parent, tag, { style, dataset, ...rest }) => {
        const node = Object.assign(document.createElement(tag), rest);
        Object.assign(node.style, style);
        Object.assign(node.dataset, dataset);
        return parent.appendChild(node);
      };
      exportFunction(add, window, { defineAs: "GM_addElement" });
    },
    () => {
      const root = document.createElement("div").attachShadow({ mode: "closed" });
      const node = GM_addElement(root, "b", { id: "x", style: { color: "red" }, dataset: { n: 1 } });
      return [node === root.firstChild, node.id, node.style.color, node.dataset.n];
    },
  ),
  is(
    "a userscript uses the page's jQuery",
    () => {
      window.$ = (selector) =>
        Object.assign(Object.create($.fn), [...document.querySelectorAll(selector)], { length: 1 });
      $.fn = {
        each(visit) {
          visit.call(this[0], 0, this[0]);
          return this;
        },
        [Symbol.iterator]: Array.prototype.values,
      };
    },
    (window) => {
      const { $ } = window.wrappedJSObject;
      const seen = [];
      const found = $("body").each(
        exportFunction(function (index, node) {
          seen.push(index, this === node, node === document.body);
        }, window),
      );
      const [first] = found;
      return [seen, document.contains(first), getComputedStyle(first).display, [].slice.call(found).length];
    },
  ),
  is(
    "a userscript takes webpack's require",
    () => {
      const require = Object.assign((id) => require.c[id].exports, {
        c: {
          7: {
            exports: Object.defineProperty({}, "Z", { enumerable: true, get: () => ({ token: () => "t" }) }),
          },
        },
      });
      window.chunks = Object.assign([], { push: ([, , run]) => run(require) });
    },
    (window) => {
      let require;
      const chunk = [[Math.random()], {}, (given) => void (require = given.wrappedJSObject)];
      window.wrappedJSObject.chunks.push(cloneInto(chunk, window, { cloneFunctions: true }));
      const found = Object.values(require.c).flatMap(({ exports }) => Object.values(exports));
      return [found.find((part) => part.token).token(), Object.keys(require(7))];
    },
  ),
  is(
    "a userscript extends a class of the page",
    () => {
      window.Widget = class {
        #name;
        constructor(name) {
          this.#name = name;
        }
        get name() {
          return this.#name;
        }
      };
    },
    (window) => {
      const { Widget } = window.wrappedJSObject;
      const made = Reflect.construct(Widget, ["a"]);
      Widget.prototype.shout = exportFunction(function () {
        return this.wrappedJSObject.name.toUpperCase();
      }, window);
      return [made instanceof Widget, made.name, made.shout(), made.constructor === Widget];
    },
    () => new Widget("b").shout(),
  ),
];
