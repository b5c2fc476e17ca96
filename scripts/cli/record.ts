// `open --record`: keeps a file up to date with the narrowest policy that covers what the page has tried.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import type { Decision } from "../../extension/membrane/membrane.js";
import { compilePolicy } from "../../extension/policy/compile.js";
import type { Policy, Rule } from "../../extension/policy/types.js";
import { counted, Failure, usageError } from "./command.js";
import { type Attempt, attemptOf, FIRST_LINE, narrowestPolicy } from "./narrowest.js";

export interface Recording {
  /** What the browser is to enforce meanwhile. */
  readonly policy: Policy;
  add(decision: Decision): void;
  summary(): string;
}

/** A page can try any number of paths that do not exist. */
const MOST_REFUSED = 200;

function writing(file: string, write: () => void): void {
  try {
    write();
  } catch (error) {
    throw new Failure(`${file}: ${(error as Error).message}`, { code: "UNWRITABLE" });
  }
}

/** `given` is a policy to go on from. The file is written at once, and again for each new path. */
export function startRecording(file: string, origin: string, given: Policy | undefined): Recording {
  if (file === "" || file === "-") throw usageError("--record needs the name of a file");
  const seen = new Set<string>();
  const attempts: Attempt[] = [];
  const compiled = given && compilePolicy(given);
  let refused = 0;
  let written = narrowestPolicy(origin, attempts, given);
  writing(file, () => {
    const held = existsSync(file) ? readFileSync(file, "utf8") : "";
    if (held.trim() !== "" && !held.startsWith(FIRST_LINE))
      throw new Error("it holds something other than an earlier recording; choose another file");
    mkdirSync(dirname(file), { recursive: true });
    // An earlier recording stays until this one has something to say.
    if (held.trim() === "") writeFileSync(file, written.text);
  });

  // No wildcard reaches a dangerous path.
  const everything: Rule = { origins: [origin], path: "chrome.**", allow: ["get", "call", "enumerate"] };
  return {
    policy: { ...given, version: 1, rules: [...(given?.rules ?? []), everything] },
    add(decision) {
      const key = `${decision.action} ${decision.allowed} ${decision.path}`;
      if (decision.origin !== origin || seen.has(key)) return;
      if (!decision.allowed && ++refused > MOST_REFUSED) return;
      seen.add(key);
      const attempt = attemptOf(decision, compiled);
      if (attempt) attempts.push(attempt);
      // The first decision replaces an earlier recording, whatever it adds.
      else if (seen.size > 1) return;
      written = narrowestPolicy(origin, attempts, given);
      writing(file, () => writeFileSync(file, written.text));
    },
    summary() {
      if (seen.size === 0)
        return `No page on ${origin} tried anything, so ${file} gained no rule. A page must connect with no name, or with "cowbridge".`;
      const left =
        written.comments > 0 ? `, and ${counted(written.comments, "comment")} for you to decide` : "";
      const cut = refused > MOST_REFUSED ? ` Only the first ${MOST_REFUSED} refusals are in it.` : "";
      return `Wrote ${file}: ${counted(written.rules, "rule")}${left}.${cut}`;
    },
  };
}
