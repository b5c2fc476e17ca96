// Registered content scripts and user scripts.
import { callReal, isFirefox, isRecord } from "../api.js";
import type { Family, Request } from "./names.js";

function withOwnIds({ names, args: [scripts, ...rest], real }: Request): unknown {
  if (!Array.isArray(scripts)) throw new TypeError("Expected a list of scripts");
  return real(
    Array.from(scripts, (script) => names.realIn(script, "id")),
    ...rest,
  );
}

/** The real ids that a call's filter lists, or undefined for all. */
function listedIds({ names, args: [filter] }: Request): string[] | undefined {
  const ids = isRecord(filter) ? filter.ids : filter;
  if (ids == null) return undefined;
  if (!isRecord(filter) || !Array.isArray(ids))
    throw new TypeError(`Expected a filter such as { ids: ["a"] }`);
  return Array.from(ids, (id) => names.real(id));
}

async function list(request: Request): Promise<unknown> {
  const ids = listedIds(request);
  return request.names.ownOf(await (ids ? request.real({ ids }) : request.real()), "id");
}

function unregister(lister: string, takesEmptyForAll: () => boolean): Family["methods"][string] {
  return async (request) => {
    let ids = listedIds(request);
    if (!ids || (ids.length === 0 && takesEmptyForAll())) {
      const all = (await callReal(request.sibling(lister), [])) as { id: string }[];
      ids = all.map(({ id }) => id).filter((id) => request.names.given(id) !== undefined);
    }
    // Never an empty list, which could take the extension's own too.
    if (ids.length > 0) await request.real({ ids });
  };
}

export const CONTENT_SCRIPTS: Family = {
  methods: {
    registerContentScripts: withOwnIds,
    updateContentScripts: withOwnIds,
    getRegisteredContentScripts: list,
    unregisterContentScripts: unregister("getRegisteredContentScripts", () => !isFirefox()),
  },
};

export const USER_SCRIPTS: Family = {
  methods: {
    register: withOwnIds,
    update: withOwnIds,
    getScripts: list,
    unregister: unregister("getScripts", () => false),
  },
};
