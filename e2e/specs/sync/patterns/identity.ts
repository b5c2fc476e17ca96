import { none, pattern as is } from "./pattern.js";

/** Scripts that compare what a hook is given with what they read themselves. */
export const IDENTITY = [
  is(
    "a hook knows the sheets that the script read",
    () => {
      for (const _ of [1, 2, 3]) document.head.append(document.createElement("style"));
      document.adoptedStyleSheets = [new CSSStyleSheet()];
    },
    (window) => {
      const made = new CSSStyleSheet();
      document.wrappedJSObject.adoptedStyleSheets.push(made);
      const saved = [document.querySelector("style").sheet, document.styleSheets[1], made];
      const { prototype } = window.wrappedJSObject.CSSStyleSheet;
      prototype.which = exportFunction(function () {
        return saved.indexOf(this);
      }, window);
    },
    () => [...document.styleSheets, ...document.adoptedStyleSheets].map((sheet) => sheet.which()),
  ),
  is(
    "a hook knows the contexts that the script read, and gives the page what they make",
    () => {
      window.canvases = [document.createElement("canvas"), new OffscreenCanvas(1, 1)];
      canvases.push(document.createElement("canvas"));
    },
    (window) => {
      const { canvases } = window.wrappedJSObject;
      const saved = [0, 1].map((index) => XPCNativeWrapper(canvases[index]).getContext("2d"));
      for (const { prototype } of [CanvasRenderingContext2D, OffscreenCanvasRenderingContext2D]) {
        const { measureText } = prototype;
        const hook = function (text) {
          document.title += saved.indexOf(this);
          saved[0].fill(new Path2D("M0 0h1v1z"));
          return measureText.call(this, text.trim());
        };
        exportFunction(hook, prototype, { defineAs: "measureText" });
      }
    },
    () => [canvases.map((canvas) => canvas.getContext("2d").measureText(" ").width), document.title],
  ),
  is(
    "a hook knows a node's style, classes and data, as `this` or as an argument",
    none,
    (window) => {
      const { style, classList, dataset, attributes, children } = document.body;
      const saved = [style, classList, dataset, attributes, children, navigator.permissions, location];
      exportFunction((part) => saved.indexOf(part), window, { defineAs: "which" });
      const { add } = DOMTokenList.prototype;
      const hook = function (name) {
        add.call(this, this === classList ? `body-${name}` : name);
      };
      exportFunction(hook, DOMTokenList.prototype, { defineAs: "add" });
    },
    () => [
      ...[document.body, document.head].map((node) => {
        node.classList.add("a");
        const parts = [node.style, node.classList, node.dataset, node.attributes, node.children];
        return [node.className, parts.map((part) => which(part))];
      }),
      which(navigator.permissions),
      which(location),
    ],
  ),
  is(
    "what a hook was given is what the script reads later",
    () => {
      document.head.append(document.createElement("style"));
      document.body.append(document.createElement("canvas"));
      window.parts = () => [
        document.querySelector("style").sheet,
        document.querySelector("canvas").getContext("2d"),
        document.body.style,
        document.body.classList,
      ];
      window.show = (take) => parts().forEach((part) => take(part));
    },
    (window) => {
      const given = [];
      const show = () => window.wrappedJSObject.show(exportFunction((part) => void given.push(part), window));
      show();
      const read = [
        document.querySelector("style").sheet,
        document.querySelector("canvas").getContext("2d"),
        document.body.style,
        document.body.classList,
      ];
      read[1].fill(new Path2D("M0 0h1v1z"));
      read[2].color = "red";
      show();
      return [given.map((part) => read.indexOf(part)), document.body.style === read[2]];
    },
    () => document.body.style.color,
  ),
  is(
    "a hook knows a rule, and gives the page one of its sheet",
    () => {
      const textContent = "a {} @media print { b {} i {} }";
      document.head.append(Object.assign(document.createElement("style"), { textContent }));
    },
    (window) => {
      const [first, media] = document.styleSheets[0].cssRules;
      const saved = [first, media.cssRules[1]];
      exportFunction((rule) => saved.indexOf(rule), window, { defineAs: "which" });
      exportFunction((sheet) => sheet.cssRules[1].cssRules[0], window, { defineAs: "inner" });
      exportFunction((rule) => rule.style, window, { defineAs: "styleOf" });
    },
    () => {
      const [sheet] = document.styleSheets;
      const [first, media] = sheet.cssRules;
      return [
        [first, media, ...media.cssRules].map((rule) => which(rule)),
        inner(sheet) === media.cssRules[0],
        styleOf(first) === first.style,
      ];
    },
  ),
  is(
    "a range and a gradient that the script had the page make are the page's",
    () => (window.context = document.createElement("canvas").getContext("2d")),
    (window) => {
      const page = window.wrappedJSObject;
      const saved = XPCNativeWrapper(document.wrappedJSObject.createRange());
      page.range = saved;
      page.gradient = XPCNativeWrapper(page.context).wrappedJSObject.createLinearGradient(0, 0, 1, 1);
      exportFunction((range) => range === saved, window, { defineAs: "isSaved" });
    },
    () => [isSaved(range), isSaved(new Range()), gradient instanceof CanvasGradient],
  ),
  is(
    "a hook knows the selection, and the range that the script selected",
    none,
    (window) => {
      const saved = [getSelection(), document.createRange()];
      saved[1].selectNode(document.body);
      getSelection().addRange(saved[1]);
      exportFunction((given) => saved.indexOf(given), window, { defineAs: "which" });
      exportFunction(() => saved[1], window, { defineAs: "saved" });
    },
    () => {
      const range = getSelection().getRangeAt(0);
      return [which(getSelection()), which(range), which(new Range()), saved() === range];
    },
  ),
  is(
    "a hook knows the range that the script read from the selection, and the page gets that range",
    () => getSelection().selectAllChildren(document.body),
    (window) => {
      const saved = getSelection().getRangeAt(0);
      window.wrappedJSObject.saved = saved;
      exportFunction((given) => given === saved, window, { defineAs: "isSaved" });
    },
    () => [saved === getSelection().getRangeAt(0), isSaved(getSelection().getRangeAt(0))],
  ),
  is(
    "a frame that has a script of its own is given clones, functions and the page's objects",
    () =>
      (window.loaded = new Promise((onload) => {
        window.state = {};
        window.frame = Object.assign(document.createElement("iframe"), { src: `${location}?frame`, onload });
        document.body.append(frame);
      })),
    async (window) => {
      await window.wrappedJSObject.loaded;
      const { contentWindow } = document.body.lastChild;
      void contentWindow.content?.installGlobals().window;
      const inner = contentWindow.wrappedJSObject;
      inner.config = cloneInto({ list: [1] }, contentWindow);
      inner.twice = exportFunction((number) => number * 2, contentWindow);
      inner.state = window.wrappedJSObject.state;
      inner.body = document.body.wrappedJSObject;
      window.wrappedJSObject.innerJson = inner.JSON;
    },
    () => {
      const inner = frame.contentWindow;
      return [
        inner.config,
        inner.twice(2),
        inner.state === state,
        inner.body === document.body,
        innerJson === inner.JSON,
      ];
    },
  ),
  is(
    "a listener is added by one window and removed by the other",
    none,
    (window) => {
      const [first, second] = ["a", "b"].map((text) => () => (document.title += text));
      for (const type of ["ping", "error"]) {
        addEventListener(type, first);
        window.removeEventListener(type, first);
        window.addEventListener(type, second);
        removeEventListener(type, second);
      }
    },
    () => (dispatchEvent(new Event("ping")), reportError(new Error("bad")), document.title),
  ),
];
