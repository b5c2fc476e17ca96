// The dynamic and session rules of `declarativeNetRequest`. Their ids are numbers, which take no prefix, so each
// origin's are mapped to free ones.
import { callReal, isRecord, type Namespace, retelling } from "../api.js";
import { inTurn } from "../turns.js";
import type { Family, Names, Request } from "./names.js";
import { record } from "./record.js";

const RULESETS = { _dynamic: "getDynamicRules", _session: "getSessionRules" };

type Ruleset = keyof typeof RULESETS;

/** From the id that the origin gave to the real one. */
type Ids = Map<unknown, number>;

/** Far above the ids that an extension is likely to pick. */
const FIRST_ID = 2 ** 30;

const idsOf = async ({ prefix }: Names, ruleset: Ruleset): Promise<Ids> =>
  ((await (await record()).get("rules", prefix + ruleset)) as Ids | undefined) ?? new Map();

const givenIds = (ids: Ids): Map<unknown, unknown> =>
  new Map(Array.from(ids, ([given, real]) => [real, given]));

function listIn(options: unknown, key: string): unknown[] | undefined {
  const list = isRecord(options) ? options[key] : options;
  if (list == null) return undefined;
  if (isRecord(options) && Array.isArray(list)) return Array.from(list);
  throw new TypeError(`Expected an object with the list "${key}"`);
}

async function update({ names, args: [options], real, sibling }: Request, ruleset: Ruleset): Promise<void> {
  const present = new Set(
    ((await callReal(sibling(RULESETS[ruleset]), [])) as Namespace[]).map(({ id }) => id),
  );
  const ids: Ids = new Map([...(await idsOf(names, ruleset))].filter(([, id]) => present.has(id)));
  const removeRuleIds = (listIn(options, "removeRuleIds") ?? []).flatMap((id) => ids.get(id) ?? []);
  const addRules = listIn(options, "addRules")?.map((rule) => {
    if (!isRecord(rule) || !Number.isInteger(rule.id) || (rule.id as number) < 1)
      throw new TypeError(`A rule needs an "id" of 1 or more`);
    // At random, so that an id which one origin's record still holds is not handed to another.
    while (!ids.has(rule.id)) {
      const id = FIRST_ID + Math.floor(Math.random() * FIRST_ID);
      if (!present.has(id)) ids.set(rule.id, id);
      present.add(id);
    }
    return { ...rule, id: ids.get(rule.id) };
  });
  // First, or a stop of the background could leave a rule that nobody owns.
  await (await record()).put("rules", ids, names.prefix + ruleset);
  const given = givenIds(ids);
  await retelling(
    () => real({ ...(options as object), removeRuleIds, addRules }),
    (message) => message.replace(/\d{10}/g, (id) => `${given.get(Number(id)) ?? id}`),
  );
}

async function list({ names, args: [filter], real }: Request, ruleset: Ruleset): Promise<unknown> {
  const wanted = listIn(filter, "ruleIds");
  const given = givenIds(await idsOf(names, ruleset));
  return ((await real()) as Namespace[])
    .filter(({ id }) => given.has(id) && (!wanted || wanted.includes(given.get(id))))
    .map((rule) => ({ ...rule, id: given.get(rule.id) }));
}

/** A matched rule as the origin knows it. A rule of the manifest is nobody's secret. */
async function ownMatch(names: Names, match: unknown): Promise<object[]> {
  const { ruleId, rulesetId } = match as { ruleId: number; rulesetId: string };
  if (!Object.hasOwn(RULESETS, rulesetId)) return [match as object];
  const given = givenIds(await idsOf(names, rulesetId as Ruleset)).get(ruleId);
  return given === undefined ? [] : [{ ...(match as object), ruleId: given }];
}

const updating = (ruleset: Ruleset) => (request: Request) => inTurn(ruleset, () => update(request, ruleset));

export const REQUEST_RULES: Family = {
  methods: {
    updateDynamicRules: updating("_dynamic"),
    updateSessionRules: updating("_session"),
    getDynamicRules: (request) => list(request, "_dynamic"),
    getSessionRules: (request) => list(request, "_session"),
    async testMatchOutcome({ names, args, real }) {
      const { matchedRules } = (await real(...args)) as { matchedRules: unknown[] };
      return {
        matchedRules: (await Promise.all(matchedRules.map((match) => ownMatch(names, match)))).flat(),
      };
    },
    async getMatchedRules({ names, args, real }) {
      const { rulesMatchedInfo } = (await real(...args)) as { rulesMatchedInfo: Namespace[] };
      const own = rulesMatchedInfo.map(async (info) =>
        (await ownMatch(names, info.rule)).map((rule) => ({ ...info, rule })),
      );
      return { rulesMatchedInfo: (await Promise.all(own)).flat() };
    },
  },
};
