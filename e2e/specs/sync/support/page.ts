import * as cowbridge from "cowbridge/page";

const failure = (task) => {
  try {
    task();
  } catch (error) {
    return `${error.code ?? error.name}: ${error.message}`;
  }
};

/** A connection made past the SDK. `send` gives the text of the answer. `onAsk` sees the content script's requests. */
async function connectRaw(name) {
  const { pulse } = await new Promise((resolve) => {
    addEventListener("message", ({ data }) => data?.type === "welcome" && data.id === "raw" && resolve(data));
    postMessage({ cowbridge: 1, type: "hello", name, id: "raw" }, "/");
  });
  const channel = new EventTarget();
  const post = (detail) => channel.dispatchEvent(new CustomEvent("c", { detail }));
  const raw = {
    pulse,
    channel,
    post,
    heard: [],
    onAsk() {},
    send(message) {
      raw.answer = undefined;
      post(typeof message === "string" ? message : JSON.stringify(message));
      return raw.answer;
    },
    /** The id of the handle that a path from the roots leads to. */
    handle: (...path) => path.reduce((id, key) => JSON.parse(raw.send(["get", id, key, 0]))[1][1], 0),
  };
  channel.addEventListener("p", ({ detail }) => {
    raw.heard.push(detail);
    if (/^\["(return|throw)"/.test(detail)) raw.answer = detail;
    else raw.onAsk(JSON.parse(detail));
  });
  visualViewport.dispatchEvent(
    new MouseEvent(`${pulse}/local`, { relatedTarget: channel, cancelable: true }),
  );
  return raw;
}

/** Makes every method and accessor of the common built-ins record its use and throw. Returns the undo. */
function poison() {
  const { defineProperty, getOwnPropertyDescriptor, ownKeys, deleteProperty } = Reflect;
  const classes = [
    Object,
    Array,
    Function,
    String,
    Symbol,
    Map,
    Set,
    WeakMap,
    WeakSet,
    WeakRef,
    FinalizationRegistry,
    Date,
    RegExp,
    Proxy,
    Event,
    CustomEvent,
    MouseEvent,
    EventTarget,
  ];
  const holders = [
    Reflect,
    JSON,
    ...classes,
    ...classes.flatMap((each) => each.prototype ?? []),
    Object.getPrototypeOf([].values()),
  ];
  const slots = holders.flatMap((holder) =>
    ownKeys(holder).map((key) => ({ holder, key, was: getOwnPropertyDescriptor(holder, key) })),
  );
  const replaced = slots.filter(
    ({ was }) => was.configurable && (was.get || typeof was.value === "function"),
  );
  for (const { name } of classes)
    replaced.push({ holder: globalThis, key: name, was: getOwnPropertyDescriptor(globalThis, name) });
  for (const key of [
    "get",
    "set",
    "value",
    "has",
    "apply",
    "toJSON",
    "detail",
    "relatedTarget",
    "id",
    "count",
  ]) {
    replaced.push({ holder: Object.prototype, key });
  }
  let used = "";
  for (const slot of replaced) {
    const label = String(slot.key);
    const trap = () => {
      used += ` ${label}`;
      throw "poisoned";
    };
    slot.now = { __proto__: null, configurable: true, get: trap, set: trap };
    if (slot.was) Object.setPrototypeOf(slot.was, null);
    else slot.was = undefined;
  }
  for (let at = 0; at < replaced.length; at++)
    defineProperty(replaced[at].holder, replaced[at].key, replaced[at].now);
  return () => {
    for (let at = 0; at < replaced.length; at++) {
      const { holder, key, was } = replaced[at];
      if (was) defineProperty(holder, key, was);
      else deleteProperty(holder, key);
    }
    return used;
  };
}

Object.assign(globalThis, { cowbridge, failure, connectRaw, poison });
