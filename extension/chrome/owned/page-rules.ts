// The rules of `declarativeContent.onPageChanged`. Its methods give no promise.
import { callWithCallback } from "../api.js";
import type { Family, Request } from "./names.js";

const call = async ({ sibling }: Request, key: string, argument: unknown): Promise<unknown> =>
  (await callWithCallback(sibling(key), [argument])).passed;

function listOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return Array.from(value);
  throw new TypeError("Expected a list");
}

async function getRules(request: Request): Promise<Record<string, unknown>[]> {
  const { names, args } = request;
  const ids = args[0] == null ? undefined : listOf(args[0]).map((id) => names.real(id));
  return names.ownOf(await call(request, "getRules", ids), "id");
}

export const PAGE_RULES: Family = {
  methods: {
    getRules,
    async addRules(request) {
      const { names, args } = request;
      const rules = listOf(args[0]).map((rule) => names.realIn(rule, "id", crypto.randomUUID()));
      return names.ownOf(await call(request, "addRules", rules), "id");
    },
    async removeRules(request) {
      const ids = (await getRules(request)).map(({ id }) => request.names.real(id));
      if (ids.length > 0) await call(request, "removeRules", ids);
    },
  },
};
