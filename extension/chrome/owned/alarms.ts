import { BridgeError } from "../../../page-sdk/wire/errors.js";
import { callReal, isFirefox, isRecord } from "../api.js";
import type { Family, Request } from "./names.js";

/** Chromium allows an extension 500. The rest are kept for its own use. */
const MOST_ALARMS = 375;

const getAll = async ({ sibling }: Request): Promise<{ name: string }[]> =>
  (await callReal(sibling("getAll"), [])) as { name: string }[];

async function create(request: Request): Promise<unknown> {
  const { names, args, real } = request;
  const [given, info, ...rest] = isRecord(args[0]) ? [undefined, ...args] : args;
  // Chromium also takes the name among the options.
  const isInside = given == null && isRecord(info) && info.name != null;
  const name = names.real(isInside ? info.name : (given ?? ""));
  const alarms = isFirefox() ? [] : await getAll(request);
  if (alarms.length >= MOST_ALARMS && !alarms.some((alarm) => alarm.name === name))
    throw new BridgeError("LIMIT", `The extension has ${MOST_ALARMS} alarms, and keeps the rest for itself`);
  return isInside ? real({ ...info, name }, ...rest) : real(name, info, ...rest);
}

export const ALARMS: Family = {
  methods: {
    create,
    get: async ({ names, args: [name], real }) => names.ownOf(await real(names.real(name ?? "")), "name")[0],
    getAll: async ({ names, args, real }) => names.ownOf(await real(...args), "name"),
    clear: ({ names, args: [name], real }) => real(names.real(name ?? "")),
    async clearAll(request) {
      const own = (await getAll(request)).filter(({ name }) => request.names.given(name) !== undefined);
      await Promise.all(own.map(({ name }) => callReal(request.sibling("clear"), [name])));
      // Firefox says whether there were any.
      return !isFirefox() || own.length > 0;
    },
  },
  events: {
    onAlarm(names, [alarm]) {
      const own = names.ownOf(alarm, "name");
      return own.length > 0 ? own : undefined;
    },
  },
};
