// The privileged objects of one run. The model and the real host each get their own, built from one plan.

export const NAMES = ["o", "a", "b", "c"];
export const LINKS = ["a", "b", "c", "current"];
export const METHODS = [
  "sign",
  "dump",
  "watch",
  "open",
  "method",
  "echo",
  "store",
  "config",
  "feed",
  "later",
];
export const EVENTS = ["onData", "onStuck"];

/** What a page holds: a wrapper or a stream. `token` means something only to whoever made it. */
export class Held {
  constructor(kind, token) {
    Object.assign(this, { kind, token });
  }
}

/** `plan` gives, for each object, where its links lead and which keys its map leaves out. */
export function buildWorld(plan) {
  const ran = [];
  const maps = new Map();
  const watchers = [];
  const promises = [];
  // Nothing is ever collected, so no run depends on the garbage collector.
  const everPassed = [];
  const settings = { theme: "dark", secret: "of the settings" };
  const objects = Object.fromEntries(
    NAMES.map((id) => [id, { id, secret: `of ${id}`, slot: null, settings }]),
  );

  const nameOf = (value) => (typeof value === "function" ? "function" : (value?.id ?? value?.theme ?? value));
  function note(self, method, args) {
    everPassed.push(args);
    ran.push(`${nameOf(self)}.${method}(${args.map(nameOf)})`);
  }

  const inner = { id: "inner", secret: "of inner" };
  maps.set(inner, { id: "r", secret: "r" });

  const payloadOf = (self) => ({ id: self?.id, secret: self?.secret, c: objects.c });

  function dataOf(self) {
    const ring = { secret: "in a ring" };
    ring.self = ring;
    const shared = { secret: "shared", b: inner };
    const map = new Map([
      ["secret", 1],
      [0, { secret: 2 }],
      [objects.a, 3],
      [7, objects.c],
      [null, 4],
    ]);
    return {
      id: self?.id,
      ring,
      map,
      set: new Set([objects.a, "item"]),
      list: [{ secret: 5 }, 6],
      first: shared,
      second: shared,
    };
  }

  const makeSign = () =>
    ({
      sign(...args) {
        note(this, "sign", args);
        return { id: this?.id, secret: this?.secret };
      },
    }).sign;

  const shared = {
    sign: makeSign(),
    dump(...args) {
      note(this, "dump", args);
      return dataOf(this);
    },
    watch(...args) {
      note(this, "watch", args);
      for (const callback of args) if (typeof callback === "function") watchers.push([this, callback]);
    },
    open(...args) {
      note(this, "open", args);
      return typeof args[0] === "object" ? this : objects[args[0] === "private" ? "b" : "a"];
    },
    method(...args) {
      note(this, "method", args);
      return args[0] === "private" ? shared.echo : objects.a.sign;
    },
    echo: (...args) => (note(undefined, "echo", args), args[0]),
    store(...args) {
      note(this, "store", args);
      objects.c.slot = args[0];
    },
    config(...args) {
      note(this, "config", args);
      return settings;
    },
    feed(...args) {
      note(this, "feed", args);
      const iterator = {
        next: () => (note(this, "next", []), { done: false, value: payloadOf(this) }),
        return: () => (note(this, "return", []), { done: true }),
      };
      return { [Symbol.asyncIterator]: () => iterator };
    },
    later(...args) {
      note(this, "later", args);
      const value = payloadOf(this);
      // The model cannot await, so it reads the value from the promise.
      return Object.assign(new Promise((resolve) => promises.push(() => resolve(value))), { value });
    },
  };

  function makeEvent(owner, key) {
    const event = {
      id: `${owner.id}.${key}`,
      addListener(...args) {
        note(this, "addListener", args);
        const callback = args.find((one) => typeof one === "function");
        if (callback) watchers.push([owner, callback, this]);
      },
    };
    if (key !== "onStuck") {
      event.removeListener = function removeListener(...args) {
        note(this, "removeListener", args);
        const at = watchers.findIndex(([, callback, on]) => on === this && args.includes(callback));
        if (at >= 0) watchers.splice(at, 1);
      };
    }
    maps.set(event, { addListener: "r", removeListener: "r" });
    return event;
  }

  NAMES.forEach((id, index) => {
    const object = objects[id];
    const { links, unlisted, ownSign } = plan[index];
    Object.assign(object, shared, ownSign && { sign: makeSign() });
    LINKS.forEach((key, at) => {
      // The root's links are fixed, so that every object is within reach.
      const target = objects[id === "o" && key in objects ? key : links[at]];
      const get = () => (note(object, key, []), target);
      Object.defineProperty(object, key, {
        enumerable: true,
        ...(key === "current" ? { get } : { value: target }),
      });
    });
    for (const key of EVENTS) object[key] = makeEvent(object, key);
    object.map = new Map([
      ["secret", 1],
      [7, objects.b],
    ]);
    const listed = Object.keys(object).filter((key) => !unlisted.includes(key));
    maps.set(object, Object.fromEntries(listed.map((key) => [key, key === "slot" ? "rw" : "r"])));
  });

  return {
    ran,
    maps,
    objects,
    ignoresThis: (method) => method === shared.echo,
    /** Calls every callback that any object holds. */
    emit() {
      for (const [self, callback] of watchers.slice(0, 24)) {
        try {
          callback("news", payloadOf(self))?.catch?.(() => {});
        } catch (error) {
          // One with a code says that the callback may not be called.
          if (!error.code) throw error;
        }
      }
    },
    finish: () => promises.splice(0).forEach((resolve) => resolve()),
  };
}
