// What the user has chosen, as it is stored. Pure: every change gives a new value.
import { ACTIONS } from "../../policy/normalise.js";
import { parseSiteOrigin } from "../../policy/origin.js";
import { parsePattern } from "../../policy/path.js";
import { isRecord } from "../../policy/problem.js";
import type { Action } from "../../policy/types.js";

/** One page load. */
export interface Visit {
  readonly tabId: number;
  readonly frameId: number;
  /** Made up by the document's content script. */
  readonly token: string;
}

export interface Grant {
  readonly origin: string;
  readonly path: string;
  readonly action: Action;
  /** An "answer" only stands in for the user when a rule asks, so it can never outlive that rule's conditions. */
  readonly effect: "allow" | "answer" | "block";
  /** The grant ends with it. */
  readonly visit?: Visit;
}

/** One action on one path, for one site. */
export type SiteRight = Pick<Grant, "origin" | "path" | "action">;

export interface Settings {
  readonly version: 1;
  /** The text as it was typed, comments included. */
  readonly policy: string;
  /** The position of each site's switch, by origin. */
  readonly sites: Readonly<Record<string, boolean>>;
  readonly grants: readonly Grant[];
  /** The rules that a click wrote into the policy, which go when their site's grants do. */
  readonly added?: readonly SiteRight[];
  /** When prompts were turned down, by group of sites. */
  readonly refusals: readonly { readonly group: string; readonly time: number }[];
}

export const FIRST_SETTINGS: Settings = {
  version: 1,
  policy: '{\n  "version": 1,\n  "rules": []\n}\n',
  sites: {},
  grants: [],
  refusals: [],
};

/** Exactly one web origin. A host may hold a `*`, which a rule would read as a wildcard. */
export const isOrigin = (text: unknown): text is string =>
  typeof text === "string" && !text.includes("*") && !!parseSiteOrigin(text) && new URL(text).origin === text;

const isVisit = (value: unknown): boolean =>
  isRecord(value) &&
  Number.isInteger(value.tabId) &&
  Number.isInteger(value.frameId) &&
  typeof value.token === "string";

const isSiteRight = (value: unknown): value is SiteRight & Record<string, unknown> =>
  isRecord(value) &&
  isOrigin(value.origin) &&
  typeof value.path === "string" &&
  parsePattern(value.path).length > 0 &&
  ACTIONS.includes(value.action as Action);

const isGrant = (value: unknown): boolean =>
  isSiteRight(value) &&
  ["allow", "answer", "block"].includes(value.effect as string) &&
  (value.visit === undefined || isVisit(value.visit));

/** Throws, with the cause, for anything but settings of this version. */
export function readSettings(stored: unknown): Settings {
  if (!isRecord(stored) || typeof stored.version !== "number") throw new Error("they have no version");
  if (stored.version !== 1)
    throw new Error(`they are version ${stored.version}, and this release reads version 1`);
  const { policy, sites, grants, refusals, added = [] } = stored;
  if (typeof policy !== "string") throw new Error("the policy is not text");
  if (
    !isRecord(sites) ||
    !Object.entries(sites).every(([origin, on]) => isOrigin(origin) && typeof on === "boolean")
  )
    throw new Error("the list of sites is damaged");
  if (!Array.isArray(grants) || !grants.every(isGrant)) throw new Error("the list of grants is damaged");
  if (!Array.isArray(added) || !added.every(isSiteRight))
    throw new Error("the list of added rules is damaged");
  if (!Array.isArray(refusals) || !refusals.every(isRecord))
    throw new Error("the list of refused prompts is damaged");
  return stored as unknown as Settings;
}

export const grantKey = ({ origin, action, path, visit }: Grant): string =>
  `${origin} ${action} ${visit?.token ?? ""} ${path}`;

export function withGrants(settings: Settings, added: readonly Grant[]): Settings {
  const grants = new Map([...settings.grants, ...added].map((grant) => [grantKey(grant), grant]));
  return { ...settings, grants: [...grants.values()] };
}

export const withoutGrants = (settings: Settings, goes: (grant: Grant) => boolean): Settings => ({
  ...settings,
  grants: settings.grants.filter((grant) => !goes(grant)),
});

export const withSwitch = (settings: Settings, origin: string, on: boolean): Settings => ({
  ...settings,
  sites: { ...settings.sites, [origin]: on },
});
