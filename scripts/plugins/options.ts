// The options that both plugins take, and what they come to.
import { resolve } from "node:path";
import { isRecord, show, suggest } from "../../extension/policy/problem.js";
import type { Policy } from "../../extension/policy/types.js";
import { DEFAULT_NAME } from "../../page-sdk/wire/messages.js";
import { sitesFor } from "../build/needs.js";
import { loadPolicy, warningsOf } from "../cli/policy-file.js";

export interface Options {
  /** The name that the background gives `createHost`. Default: "cowbridge". */
  name?: string;
  /** The sites that may connect, as a manifest's match patterns. Default: those that `policy` names. */
  matches?: readonly string[];
  /** The file of the policy that the background loads. Each build checks it. */
  policy?: string;
  /** False if your own content script calls `startRelay` or `startContent`. Default: true, unless `agent` is. */
  relay?: boolean;
  /** The direct lane, for faster calls in Chromium. Default: true. */
  lane?: boolean;
  /** The main world's script, which a content script's Xrays and export helpers need. Default: false. */
  agent?: boolean;
  /** False keeps the relay and the agent out of frames. Default: true. */
  allFrames?: boolean;
}

export interface Settings extends Required<Omit<Options, "policy">> {
  readonly policy: Policy | undefined;
  readonly warnings: readonly string[];
}

type Kind = "string" | "boolean" | "list";

const KINDS: Record<keyof Options, Kind> = {
  name: "string",
  matches: "list",
  policy: "string",
  relay: "boolean",
  lane: "boolean",
  agent: "boolean",
  allFrames: "boolean",
};

const MATCH_PATTERN =
  /^(?:<all_urls>|(?:\*|https?):\/\/(?:\*|(?:\*\.)?[^/*:\s]+|\[[\da-f:]+\])(?::(?:\d+|\*))?\/.*)$/i;

function fail(problem: string): never {
  throw new TypeError(`cowbridge: ${problem}`);
}

/** A config file is often not type-checked, and a misspelt option would otherwise do nothing. */
export function checkOptions(options: unknown, more: Record<string, Kind> = {}): void {
  const kinds: Record<string, Kind> = { ...KINDS, ...more };
  const given = isRecord(options) ? options : {};
  for (const [key, value] of Object.entries(given)) {
    if (!Object.hasOwn(kinds, key)) fail(`unknown option ${show(key)}; ${suggest(key, Object.keys(kinds))}`);
    if (value !== undefined && (Array.isArray(value) ? "list" : typeof value) !== kinds[key])
      fail(`the option "${key}" must be a ${kinds[key]}, but is ${show(value)}`);
  }
  if (given.matches === undefined && given.policy === undefined)
    fail(`say which sites may connect, with matches: ["https://example.com/*"] or policy: "policy.json"`);
  for (const pattern of (given.matches ?? []) as unknown[]) {
    if (typeof pattern !== "string" || !MATCH_PATTERN.test(pattern))
      fail(`${show(pattern)} is not a match pattern for a site; write one such as "http://localhost/*"`);
  }
}

/** Reads the policy anew, so call it for each build. */
export async function readSettings(options: Options, root: string): Promise<Settings> {
  const loaded = options.policy === undefined ? undefined : await loadPolicy(resolve(root, options.policy));
  const matches = options.matches ?? sitesFor(loaded!.policy);
  const { name = DEFAULT_NAME, agent = false, relay = !agent, lane = true, allFrames = true } = options;
  const warnings = loaded ? warningsOf(options.policy!, loaded) : [];
  if (matches.length === 0) warnings.push("warning: no site is named, so no page can connect");
  return { name, matches, relay, lane, agent, allFrames, policy: loaded?.policy, warnings };
}
