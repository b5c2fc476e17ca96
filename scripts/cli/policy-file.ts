import { createReadStream } from "node:fs";
import { lintWithTable } from "../../extension/chrome/table/lint.js";
import { MAX_POLICY_BYTES } from "../../extension/policy/decode.js";
import { parseWithLocations } from "../../extension/policy/parse.js";
import { PolicyError } from "../../extension/policy/problem.js";
import { Failure } from "./command.js";

const READ_PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file",
  EISDIR: "this is a folder; name the policy file in it",
  EACCES: "you have no permission to read it",
};

export const fileLabel = (file: string): string => (file === "-" ? "standard input" : file);

/** Stops just past the size limit, so that a huge file or an endless pipe is refused at once. */
async function readBounded(file: string): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of file === "-" ? process.stdin : createReadStream(file)) {
      chunks.push(chunk as Buffer);
      if ((size += (chunk as Buffer).length) > MAX_POLICY_BYTES) break;
    }
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw new Failure(`${fileLabel(file)}: ${READ_PROBLEMS[code] ?? message}`, { code: "UNREADABLE" });
  }
  return Buffer.concat(chunks);
}

/** Loads a policy from a file, or from standard input for `-`. */
export async function loadPolicy(
  file: string,
  invalidExitCode = 2,
): Promise<ReturnType<typeof parseWithLocations>> {
  const bytes = await readBounded(file);
  try {
    return parseWithLocations(bytes);
  } catch (error) {
    if (!(error instanceof PolicyError)) throw error;
    const { code, message, line, column } = error;
    throw new Failure(`${fileLabel(file)}: ${message}`, { code, line, column }, invalidExitCode);
  }
}

/** One line for each of a loaded policy's warnings. */
export const warningsOf = (
  file: string,
  { policy, locate }: ReturnType<typeof parseWithLocations>,
): string[] =>
  lintWithTable(policy).map(
    ({ kind, place, message }) =>
      `warning (${kind}): ${fileLabel(file)}: line ${locate(place).line}: ${message}`,
  );
