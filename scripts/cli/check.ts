import { lintWithTable } from "../../extension/chrome/table/lint.js";
import { counted, printJson, readArguments, type Command } from "./command.js";
import { fileLabel, loadPolicy } from "./policy-file.js";

export const check: Command = {
  summary: "Validate a policy, and warn of broad, dangerous or dead rules",
  help: `Usage: cowbridge check FILE [--json]

Validates a policy, and warns of broad, dangerous or dead rules.
FILE may be - for standard input. Warnings go to standard error.

Options:
  --json   Print the normalised policy

Exit code: 0 valid (with or without warnings), 1 invalid, 2 any other error.`,

  async run(argv) {
    const { flags, operands } = readArguments(argv, { json: { type: "boolean" } }, ["FILE"]);
    const [file] = operands;
    const { policy, locate } = await loadPolicy(file, 1);

    const warnings = lintWithTable(policy);
    for (const { kind, place, message } of warnings) {
      const { line, column } = locate(place);
      console.error(`warning (${kind}): ${fileLabel(file)}: line ${line}, column ${column}: ${message}`);
    }
    const counts = `${counted(policy.rules.length, "rule")}, ${counted(warnings.length, "warning")}`;
    if (flags.json) printJson(policy);
    else console.log(`${fileLabel(file)} is valid: ${counts}`);
    return 0;
  },
};
