import { asAtTheGate } from "../../extension/chrome/table/question.js";
import {
  explain as explainDecision,
  type Explanation,
  type Question,
} from "../../extension/policy/explain.js";
import { show } from "../../extension/policy/problem.js";
import { type Action, type Policy, SELF } from "../../extension/policy/types.js";
import { printJson, readArguments, usageError, type Command } from "./command.js";
import { loadPolicy } from "./policy-file.js";

const OPTIONS = {
  origin: { type: "string" },
  from: { type: "string" },
  path: { type: "string" },
  action: { type: "string" },
  args: { type: "string" },
  framed: { type: "boolean" },
  json: { type: "boolean" },
} as const;

function required(value: string | undefined, flag: string, example: string): string {
  if (value) return value;
  throw usageError(`${flag} is missing; add it, as in ${flag} ${example}`);
}

/** A typing slip must not pass for a denial. */
function readOrigin(origin: string): string {
  if (origin === "null" || origin === SELF || (origin.includes("://") && URL.canParse(origin))) return origin;
  throw usageError(
    `--origin ${show(origin)} is not an origin; give its scheme and host: https://example.com`,
  );
}

function readArgs(text: string): unknown[] {
  const problem = usageError(`--args must be a JSON list, as in --args '[{"url": "https://example.com"}]'`);
  let args: unknown;
  try {
    args = JSON.parse(text);
  } catch {
    throw problem;
  }
  if (!Array.isArray(args)) throw problem;
  return args;
}

function answer(policy: Policy, question: Question): Explanation {
  try {
    return explainDecision(policy, asAtTheGate(question));
  } catch (error) {
    throw error instanceof TypeError ? usageError(error.message) : error;
  }
}

export const explain: Command = {
  summary: "Say whether a policy allows an operation, and which rule decides",
  help: `Usage: cowbridge explain FILE --origin O --path P --action A [options]

Says whether a policy allows an operation, and which rule decides.
FILE may be - for standard input.

Options:
  --origin O      The page's origin, such as https://app.example.com, or self
  --from content  The caller is the extension's content script on that origin
  --path P        One path, such as chrome.tabs.query or 'notes.open().title'
  --action A      get, set, call or enumerate
  --args JSON     The arguments, as a list. Without it, "args" schemas count as met
  --framed        The page is in a frame inside another origin's page
  --json          Print { "allowed", "reason" }

Exit code: 0 allowed, 1 denied (or the user would be asked), 2 error.`,

  async run(argv) {
    const { flags, operands } = readArguments(argv, OPTIONS, ["FILE"]);
    const question: Question = {
      origin: readOrigin(required(flags.origin, "--origin", "https://example.com")),
      from: flags.from as Question["from"],
      path: required(flags.path, "--path", "chrome.tabs.query"),
      action: required(flags.action, "--action", "call") as Action,
      args: flags.args === undefined ? undefined : readArgs(flags.args),
      framed: flags.framed,
    };
    const { allowed, reason } = answer((await loadPolicy(operands[0])).policy, question);
    if (flags.json) printJson({ allowed, reason });
    else console.log(`${allowed ? "allowed" : "denied"}: ${reason}`);
    return allowed ? 0 : 1;
  },
};
