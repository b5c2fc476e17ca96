// All that the extension's own pages can ask of the background.
import { type DecisionLog, type LogEntry, ruledPath } from "../../background/decision-log.js";
import type { Fault, Keeper } from "../../background/grants/keeper.js";
import type { Imposed } from "../../background/grants/merge.js";
import {
  type Grant,
  grantKey,
  isOrigin,
  type Settings,
  type SiteRight,
  withoutGrants,
  withSwitch,
} from "../../background/grants/settings.js";
import { loadSettings } from "../../background/grants/store.js";
import {
  isSameRight,
  soleRight,
  withAddedRule,
  withAllRevoked,
  withoutRights,
  withPolicy,
  withSiteForgotten,
} from "../../background/grants/take-back.js";
import type { HostStats } from "../../background/host.js";
import { verdictOn } from "../../background/rights.js";
import { asAtTheGate } from "../../chrome/table/question.js";
import { explain, type Question } from "../../policy/explain.js";
import { keysOfCaller, keysOfRule } from "../../policy/origin.js";
import { parsePath } from "../../policy/path.js";
import type { Rule } from "../../policy/types.js";
import { givenPermissions, missingPermissions, obstacleAt, type Permission } from "../permissions.js";
import type { Choice, Prompts, Want } from "./prompts.js";
import { isMuted, withoutRefusals } from "./refusals.js";

export interface RuleView extends Rule {
  readonly source: Imposed["source"] | "user";
  /** What `revokeRules` takes to remove it, if a click can. */
  readonly right?: SiteRight | undefined;
  /** Whether a click added it. */
  readonly added?: boolean;
}

export interface SiteView {
  readonly origin: string;
  /** Whether it can reach the bridge. */
  readonly on: boolean;
  /** False where the policy is locked and does not name the site. */
  readonly switchable: boolean;
  readonly muted: boolean;
  /** Whether the user has set its switch, answered it or added a rule for it with a click. */
  readonly remembered: boolean;
  readonly grants: readonly Grant[];
  readonly rules: readonly RuleView[];
}

export interface Overview {
  readonly fault: Fault | undefined;
  /** Whether the browser has yet to say if an administrator has set a policy. */
  readonly starting: boolean;
  readonly imposed: Imposed | undefined;
  readonly policy: string;
  readonly sites: readonly SiteView[];
  /** Whether rules name sites that are not listed. */
  readonly namesMore: boolean;
  /** What rules and grants allow in vain, until the user gives these. */
  readonly missing: readonly Permission[];
  /** The optional permissions that the user has given. */
  readonly given: readonly Permission[];
}

export interface Outlook {
  readonly effect: "allow" | "ask" | "deny";
  readonly reason: string;
}

/** Either the narrowest rule that would allow a denied operation, or why none would. */
export type Proposal = { rule: Rule } | { obstacle: string };

export interface Controls {
  overview(): Promise<Overview>;
  site(origin: string): SiteView;
  setSwitch(origin: string, on: boolean): Promise<void>;
  /** Resolves to whether a block or the switch had to stay, to keep rules from letting the site in. */
  forget(origin: string): Promise<boolean>;
  /** The grants with these keys. Without keys, all but the blocks, and the rules that a click added. */
  revoke(origin: string, keys?: readonly string[]): Promise<void>;
  revokeRules(rights: readonly SiteRight[]): Promise<void>;
  unmute(origin: string): Promise<void>;
  /** Refuses if the stored text is no longer `basedOn`, so that one page cannot undo another's work. */
  savePolicy(text: string, basedOn?: string): Promise<void>;
  test(question: Question): Promise<Outlook>;
  decisions(fromId?: number): LogEntry[];
  saveLog(): Promise<void>;
  clearLog(): Promise<void>;
  propose(denial: Pick<LogEntry, "origin" | "path" | "action">): Promise<Proposal>;
  addRule(rule: Rule): Promise<void>;
  prompt(id: string): ReturnType<Prompts["read"]>;
  /** The choice is for the wants that were `picked`, by default all. The rest are denied this once. */
  answer(id: string, choice: Choice, picked?: readonly Want[]): Promise<void>;
  storedSettings(): Promise<unknown>;
  startAgain(): Promise<void>;
  /** Counts what pages hold, to find a leak. */
  stats(): HostStats;
}

/** A fleet's policy may name thousands. */
const MOST_SITES_FROM_RULES = 20;

function siteView({ settings, imposed, merged }: Keeper, origin: string): SiteView {
  const keys = new Set(keysOfCaller(origin));
  const sourced: RuleView[] = [
    ...(imposed?.policy.rules ?? []).map((rule) => ({ ...rule, source: imposed!.source })),
    ...merged.own.rules.map((rule) => ({ ...rule, source: "user" as const })),
  ];
  const rules = sourced
    .filter(({ origins, from }) => !from && keysOfRule(origins).some((key) => keys.has(key)))
    .map(({ source, ...rule }): RuleView => {
      const right = source === "user" ? soleRight(rule) : undefined;
      return {
        ...rule,
        source,
        right,
        added: right && settings.added?.some((one) => isSameRight(one, right)),
      };
    });
  const grants = settings.grants.filter((grant) => grant.origin === origin);
  const on = settings.sites[origin] !== false && merged.compiled.names({ origin, framed: false });
  return {
    origin,
    on,
    switchable: isOrigin(origin) && (!imposed?.locked || rules.some((rule) => rule.allow ?? rule.ask)),
    muted: isMuted(settings, origin),
    remembered: origin in settings.sites || grants.length > 0 || rules.some((rule) => rule.added),
    grants,
    rules,
  };
}

async function overview(keeper: Keeper): Promise<Overview> {
  const { settings, imposed, fault, merged } = keeper;
  const clicked = [...settings.grants, ...(settings.added ?? [])];
  const origins = new Set([...Object.keys(settings.sites), ...clicked.map(({ origin }) => origin)]);
  const rules = [...(imposed?.policy.rules ?? []), ...merged.own.rules];
  const named = [...new Set(rules.flatMap((rule) => (rule.allow || rule.ask ? rule.origins : [])))];
  for (const origin of named.filter(isOrigin).slice(0, MOST_SITES_FROM_RULES)) origins.add(origin);
  const answered = settings.grants.filter(
    ({ origin, path, action, effect }) => effect === "answer" && merged.answers(origin, path, action),
  );
  const allowed = [...merged.compiled.source.rules.filter((rule) => rule.allow), ...answered].map(
    ({ path }) => path,
  );
  return {
    fault,
    starting: keeper.isProvisional,
    imposed,
    policy: settings.policy,
    sites: [...origins].sort().map((origin) => siteView(keeper, origin)),
    namesMore: named.some((origin) => !origins.has(origin)),
    missing: await missingPermissions(allowed),
    given: await givenPermissions(),
  };
}

function test({ merged }: Keeper, question: Question): Outlook {
  const { origin, from, path, action, framed = false, args } = question;
  const reason = merged.retell(explain(merged.compiled.source, question).reason);
  const root = merged.compiled.root({ origin, framed, from });
  const { effect } = parsePath(path)
    .reduce((cursor, step) => cursor.step(step), root)
    .decide(action, args);
  if (effect !== "ask" || !merged.answers(origin, path, action)) return { effect, reason };
  return { effect: "allow", reason: `${reason}, and you have allowed it` };
}

function propose(
  { merged, imposed }: Keeper,
  { origin, path: logged, action }: Parameters<Controls["propose"]>[0],
): Proposal {
  if (imposed?.locked) return { obstacle: "The policy is locked, so no rule can be added." };
  if (logged.endsWith("…") || !isOrigin(origin)) return { obstacle: "No rule can name this operation." };
  const path = ruledPath({ path: logged, action });
  const { effect, explicit, reason } = verdictOn(
    merged.compiled.root({ origin, framed: false }),
    path,
    action,
  );
  const futile = obstacleAt(path);
  if (futile && !explicit) return { obstacle: `No rule could make it work: ${futile}.` };
  if (effect === "deny" && !explicit) return { rule: { origins: [origin], path, allow: [action] } };
  const why = merged.retell(reason);
  if (effect === "deny") return { obstacle: `A denial beats any rule that you could add: ${why}.` };
  if (effect === "ask") return { obstacle: `No rule is missing: ${why}.` };
  return {
    obstacle: `No rule is missing: ${why}. If it still fails, check that rule's "args", "rate" and "frames", and that the path exists.`,
  };
}

export function createControls(
  keeper: Keeper,
  log: DecisionLog,
  prompts: Prompts,
  stats: () => HostStats,
): Controls {
  /** For what depends on the administrator's policy. */
  const onceSettled = <Result>(task: () => Result | Promise<Result>): Promise<Result> =>
    keeper.settled.then(task);
  const editPolicy = (edit: (settings: Settings) => Settings): Promise<void> =>
    onceSettled(() =>
      keeper.update((settings) => {
        if (keeper.imposed?.locked) throw new Error("The policy is locked.");
        return edit(settings);
      }),
    );

  return {
    overview: () => overview(keeper),
    site: (origin) => siteView(keeper, origin),
    setSwitch: (origin, on) =>
      keeper.update((settings) => withSwitch(on ? withoutRefusals(settings, origin) : settings, origin, on)),
    forget: (origin) =>
      onceSettled(async () => {
        await keeper.update((settings) => withSiteForgotten(settings, origin, keeper.imposed));
        return siteView(keeper, origin).remembered;
      }),
    revoke: (origin, keys) =>
      keeper.update((settings) =>
        keys
          ? withoutGrants(settings, (grant) => grant.origin === origin && keys.includes(grantKey(grant)))
          : withAllRevoked(settings, origin),
      ),
    revokeRules: (rights) => keeper.update((settings) => withoutRights(settings, rights)),
    unmute: (origin) => keeper.update((settings) => withoutRefusals(settings, origin)),
    savePolicy: (text, basedOn) =>
      editPolicy((settings) => {
        if (basedOn !== undefined && basedOn !== settings.policy)
          throw new Error("The policy was changed somewhere else.");
        return withPolicy(settings, text);
      }),
    test: (question) => onceSettled(() => test(keeper, asAtTheGate(question))),
    decisions: (fromId) => log.entries(fromId),
    saveLog: () => log.save(),
    clearLog: () => log.clear(),
    propose: (denial) => onceSettled(() => propose(keeper, denial)),
    addRule: (rule) => editPolicy((settings) => withAddedRule(settings, rule)),
    prompt: (id) => prompts.read(id),
    answer: (id, choice, picked) => prompts.answer(id, choice, picked),
    storedSettings: loadSettings,
    startAgain: () => keeper.startAgain(),
    stats,
  };
}
