// All that the extension's own pages can ask of the background.
import { applyEdits, findNodeAtLocation, modify, parseTree } from "jsonc-parser";
import type { DecisionLog, LogEntry } from "../../background/decision-log.js";
import type { Fault, Keeper } from "../../background/grants/keeper.js";
import type { Imposed } from "../../background/grants/merge.js";
import {
  type Grant,
  grantKey,
  isOrigin,
  withoutGrants,
  withSwitch,
} from "../../background/grants/settings.js";
import { loadSettings } from "../../background/grants/store.js";
import type { HostStats } from "../../background/host.js";
import { verdictOn } from "../../background/rights.js";
import { asAtTheGate } from "../../chrome/table/question.js";
import { explain, type Question } from "../../policy/explain.js";
import { keysOfCaller, keysOfRule } from "../../policy/origin.js";
import { parsePath } from "../../policy/path.js";
import type { Rule } from "../../policy/types.js";
import { missingPermissions, obstacleAt, type Permission } from "../permissions.js";
import type { Choice, Prompts } from "./prompts.js";
import { isMuted, withoutRefusals } from "./refusals.js";

export interface SiteView {
  readonly origin: string;
  /** Whether it can reach the bridge. */
  readonly on: boolean;
  /** False where the policy is locked and does not name the site. */
  readonly switchable: boolean;
  readonly muted: boolean;
  /** Whether the user has set its switch or answered it. */
  readonly remembered: boolean;
  readonly grants: readonly Grant[];
  readonly rules: readonly (Rule & { source: Imposed["source"] | "user" })[];
}

export interface Overview {
  readonly fault: Fault | undefined;
  readonly imposed: Imposed | undefined;
  readonly policy: string;
  readonly sites: readonly SiteView[];
  /** Whether rules name sites that are not listed. */
  readonly namesMore: boolean;
  /** What rules and grants allow in vain, until the user gives these. */
  readonly missing: readonly Permission[];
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
  forget(origin: string): Promise<void>;
  /** The grants with these keys. Without keys, all but the blocks. */
  revoke(origin: string, keys?: readonly string[]): Promise<void>;
  unmute(origin: string): Promise<void>;
  /** Refuses if the stored text is no longer `basedOn`, so that one page cannot undo another's work. */
  savePolicy(text: string, basedOn?: string): Promise<void>;
  test(question: Question): Outlook;
  decisions(fromId?: number): LogEntry[];
  saveLog(): Promise<void>;
  clearLog(): Promise<void>;
  propose(denial: Pick<LogEntry, "origin" | "path" | "action">): Proposal;
  addRule(rule: Rule): Promise<void>;
  prompt(id: string): ReturnType<Prompts["read"]>;
  answer(id: string, choice: Choice): Promise<void>;
  storedSettings(): Promise<unknown>;
  startAgain(): Promise<void>;
  /** Counts what pages hold, to find a leak. */
  stats(): HostStats;
}

/** A fleet's policy may name thousands. */
const MOST_SITES_FROM_RULES = 20;

function siteView({ settings, imposed, merged }: Keeper, origin: string): SiteView {
  const keys = new Set(keysOfCaller(origin));
  const sourced = [
    ...(imposed?.policy.rules ?? []).map((rule) => ({ ...rule, source: imposed!.source })),
    ...merged.own.rules.map((rule) => ({ ...rule, source: "user" as const })),
  ];
  const rules = sourced.filter(
    ({ origins, from }) => !from && keysOfRule(origins).some((key) => keys.has(key)),
  );
  const grants = settings.grants.filter((grant) => grant.origin === origin);
  const on = settings.sites[origin] !== false && merged.compiled.names({ origin, framed: false });
  return {
    origin,
    on,
    switchable: isOrigin(origin) && (!imposed?.locked || rules.some((rule) => rule.allow ?? rule.ask)),
    muted: isMuted(settings, origin),
    remembered: origin in settings.sites || grants.length > 0,
    grants,
    rules,
  };
}

async function overview(keeper: Keeper): Promise<Overview> {
  const { settings, imposed, fault, merged } = keeper;
  const origins = new Set([...Object.keys(settings.sites), ...settings.grants.map(({ origin }) => origin)]);
  const rules = [...(imposed?.policy.rules ?? []), ...merged.own.rules];
  const named = [...new Set(rules.flatMap((rule) => (rule.allow || rule.ask ? rule.origins : [])))];
  for (const origin of named.filter(isOrigin).slice(0, MOST_SITES_FROM_RULES)) origins.add(origin);
  const allowed = merged.compiled.source.rules.filter((rule) => rule.allow).map(({ path }) => path);
  return {
    fault,
    imposed,
    policy: settings.policy,
    sites: [...origins].sort().map((origin) => siteView(keeper, origin)),
    namesMore: named.some((origin) => !origins.has(origin)),
    missing: await missingPermissions(allowed),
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
  // The log names the object that was listed, and a rule names its keys.
  const listsKeys = action === "enumerate" && !logged.endsWith("*");
  const path = listsKeys ? `${logged}${logged && "."}*` : logged;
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

/** Adds to the text, so that the user's comments stay. */
function withRule(text: string, rule: Rule): string {
  const count = findNodeAtLocation(parseTree(text)!, ["rules"])?.children?.length ?? 0;
  const formattingOptions = { insertSpaces: true, tabSize: 2 };
  return applyEdits(
    text,
    modify(text, ["rules", count], rule, { isArrayInsertion: true, formattingOptions }),
  );
}

export function createControls(
  keeper: Keeper,
  log: DecisionLog,
  prompts: Prompts,
  stats: () => HostStats,
): Controls {
  const editPolicy = (edit: (text: string) => string): Promise<void> =>
    keeper.update((settings) => {
      if (keeper.imposed?.locked) throw new Error("The policy is locked.");
      return { ...settings, policy: edit(settings.policy) };
    });

  return {
    overview: () => overview(keeper),
    site: (origin) => siteView(keeper, origin),
    setSwitch: (origin, on) =>
      keeper.update((settings) => withSwitch(withoutRefusals(settings, origin), origin, on)),
    forget: (origin) =>
      keeper.update((settings) => withSwitch(withoutRefusals(settings, origin), origin, undefined)),
    revoke: (origin, keys) =>
      keeper.update((settings) =>
        withoutGrants(
          settings,
          (grant) =>
            grant.origin === origin && (keys ? keys.includes(grantKey(grant)) : grant.effect !== "block"),
        ),
      ),
    unmute: (origin) => keeper.update((settings) => withoutRefusals(settings, origin)),
    savePolicy: (text, basedOn) =>
      editPolicy((stored) => {
        if ((basedOn ?? stored) !== stored) throw new Error("The policy was changed somewhere else.");
        return text;
      }),
    test: (question) => test(keeper, asAtTheGate(question)),
    decisions: (fromId) => log.entries(fromId),
    saveLog: () => log.save(),
    clearLog: () => log.clear(),
    propose: (denial) => propose(keeper, denial),
    addRule: (rule) => editPolicy((text) => withRule(text, rule)),
    prompt: (id) => prompts.read(id),
    answer: (id, choice) => prompts.answer(id, choice),
    storedSettings: loadSettings,
    startAgain: () => keeper.startAgain(),
    stats,
  };
}
