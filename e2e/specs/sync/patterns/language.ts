/* oxlint-disable no-sparse-arrays -- holes are among the inputs */
import { pattern as is } from "./pattern.js";

/** Scripts that use the language's own functions on the page's values. */
export const LANGUAGE = [
  is(
    "JSON unboxes the page's values, and takes its list of keys",
    () => {
      data = {
        n: new Number(1),
        s: new String("s"),
        b: new Boolean(false),
        when: new Date(0),
        holes: [1, , 3],
      };
      keys = ["s", "n"];
      raw = { big: JSON.rawJSON("12345678901234567890") };
    },
    (window) => {
      const { data, keys, raw } = window.wrappedJSObject;
      return [JSON.stringify(data), JSON.stringify(data, keys), JSON.stringify(raw)];
    },
  ),
  is(
    "the page's values are told apart by the usual tests",
    () => {
      values = [
        new Date(0),
        /a/g,
        new Error("e"),
        new Map(),
        new Uint8Array(1),
        new DataView(new ArrayBuffer(1)),
        Promise.resolve(),
        new Number(1),
        (function () {
          return arguments;
        })(),
        async () => {},
      ];
    },
    (window) =>
      Array.from(window.wrappedJSObject.values, (value) =>
        [Object.prototype.toString.call(value), ArrayBuffer.isView(value), Error.isError(value)].join(),
      ),
  ),
  is(
    "the page's pattern is used on the script's text, and copied",
    () => void (pattern = /(?<digit>\d)/g),
    (window) => {
      const { pattern } = window.wrappedJSObject;
      const copy = new RegExp(pattern);
      const first = RegExp.prototype.exec.call(pattern, "a1b2").index;
      return [
        `${copy}`,
        first,
        pattern.lastIndex,
        "a1b2".split(pattern).join(),
        "a1b2".replaceAll(pattern, "<$<digit>>"),
        pattern.test("x7"),
      ];
    },
    () => pattern.lastIndex,
  ),
  is(
    "the page's collections are combined with the script's, and are its weak keys",
    () => {
      key = {};
      set = new Set([1, key]);
      map = new Map([[key, "found"]]);
      list = [3, [key, [2]], , NaN];
    },
    (window) => {
      const { key, set, map, list } = window.wrappedJSObject;
      return [
        new Set([key, 5]).intersection(set).size,
        new Map(map).get(key),
        Map.prototype.get.call(map, key),
        new WeakRef(key).deref() === key,
        [].concat(list).flat(2).indexOf(key),
        Object.keys(Array.prototype.slice.call(list)),
      ];
    },
  ),
  is(
    "the page's typed arrays are sorted, summed and set by the script's functions",
    () => {
      big = new BigInt64Array([3n, -1n, 2n ** 62n]);
      floats = new Float64Array([-0, NaN, 1.5]);
      counts = new Int32Array(2);
    },
    (window) => {
      const { big, floats, counts } = window.wrappedJSObject;
      const isSame = BigInt64Array.prototype.sort.call(big) === big;
      Atomics.add(counts, 1, 5);
      const [zero, ...rest] = floats;
      return [isSame, Object.is(zero, -0), `${rest}`, `${Int16Array.from(floats)}`, `${big[0] + big[2]}`];
    },
    () => [`${big}`, `${counts}`],
  ),
  is(
    "errors keep their causes as they are cloned each way",
    () =>
      void (error = new AggregateError([new TypeError("inner")], "outer", { cause: new RangeError("root") })),
    (window) => {
      const page = window.wrappedJSObject;
      const copy = structuredClone(page.error.errors[0]);
      page.given = cloneInto(new SyntaxError("mine", { cause: { at: [1] } }), window);
      page.made = new window.Error("made", cloneInto({ cause: 0 }, window));
      return [copy.name, copy.message, structuredClone(page.error).cause.name];
    },
    () => [given instanceof SyntaxError, given.cause, Object.keys(given), made.cause],
  ),
  is(
    "the page's rich values are stored and sent by the extension",
    () => {
      class Point {
        x = 1;
        get y() {
          return 2;
        }
      }
      data = { point: new Point(), nested: [[{ deep: [null] }]], zero: 0, text: "é" };
    },
    async (window) => {
      const { data } = window.wrappedJSObject;
      await chrome.storage.local.set({
        spread: { ...data },
        list: [...data.nested],
        xray: XPCNativeWrapper(data.nested),
      });
      const { spread, list, xray } = await chrome.storage.local.get(["spread", "list", "xray"]);
      return [spread.point, spread.nested, list, xray];
    },
  ),
  is(
    "the page is given what a frame's class made",
    () => void document.body.append(document.createElement("iframe")),
    (window) => {
      const made = new window[1].Object();
      made.id = 1;
      try {
        window.wrappedJSObject.made = made;
      } catch (error) {
        window.wrappedJSObject.made = error.message;
      }
    },
    () => made,
  ),
  is(
    "a frame's values stay the frame's, and its message names it",
    () => {
      const { contentWindow } = document.body.appendChild(document.createElement("iframe"));
      list = new contentWindow.Array(1, 2);
    },
    (window) => {
      const inner = document.querySelectorAll("iframe")[1].contentWindow;
      const page = window.wrappedJSObject;
      page.made = createObjectIn(inner);
      page.copy = cloneInto(page.list, inner);
      return [
        page.list instanceof inner.wrappedJSObject.Array,
        page.list instanceof page.Array,
        window[1] === inner,
        inner.parent === window,
      ];
    },
    () => [made instanceof frames[1].Object, copy instanceof frames[1].Array],
  ),
];
