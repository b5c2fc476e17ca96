import { isProbe, isStandardName, probes } from "../client/stand-ins.js";
import { create, each, objectPrototype, Proxy, TypeError } from "../wire/builtins.js";
import { tools, TRAPS } from "./tools.js";

/** One object that always stands for the roots of the latest content script, so that it can be kept. */
export function latestRoots(roots: () => object | undefined): object {
  const handler = create(null) as Record<string, unknown>;
  each(TRAPS, (trap) => {
    handler[trap] = (standIn: object, key: unknown, value: never): unknown => {
      const target = roots();
      if (!target && trap === "get" && typeof key === "string" && !isStandardName(key)) {
        if (isProbe(key)) return probes[key];
        throw new TypeError(`client.local.${key} needs a connection: await client.ready() first`);
      }
      const self = (target ?? standIn) as never;
      return tools[trap]!(self, key as never, trap === "get" ? self : value, self);
    };
  });
  // No plain object, or a state library would copy it while it is empty.
  return new Proxy(create(create(objectPrototype)) as object, handler);
}
