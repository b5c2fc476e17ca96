import { isRecord } from "../api.js";
import type { Family, Names, Request } from "./names.js";

const byId = ({ names, args: [id, ...rest], real }: Request): unknown => real(names.real(id), ...rest);

/** A list that begins with an id, under the id that the page gave. */
function ifOwn(names: Names, [id, ...rest]: unknown[]): unknown[] | undefined {
  const given = names.given(id);
  return given === undefined ? undefined : [given, ...rest];
}

export const NOTIFICATIONS: Family = {
  methods: {
    async create({ names, args, real }) {
      const [id, ...rest] = isRecord(args[0]) ? [undefined, ...args] : args;
      // An id that the browser made up would have no prefix.
      return names.given(await real(names.real(id == null || id === "" ? crypto.randomUUID() : id), ...rest));
    },
    update: byId,
    clear: byId,
    async getAll({ names, args, real }) {
      const all = Object.entries((await real(...args)) as object);
      return Object.fromEntries(
        all.map((entry) => ifOwn(names, entry)).filter((entry) => entry !== undefined),
      );
    },
  },
  events: { onButtonClicked: ifOwn, onClicked: ifOwn, onClosed: ifOwn, onShown: ifOwn },
};
