import { createRequire } from "node:module";
import { show, suggest } from "../../extension/policy/problem.js";
import { build } from "./build.js";
import { check } from "./check.js";
import { Failure, printJson, usageError, type Command } from "./command.js";
import { explain } from "./explain.js";
import { init } from "./init.js";
import { open } from "./open.js";
import { setup } from "./setup.js";

const COMMANDS = new Map<string, Command>([
  ["init", init],
  ["setup", setup],
  ["check", check],
  ["explain", explain],
  ["build", build],
  ["open", open],
]);

const HELP = `Usage: cowbridge COMMAND [options]

Commands:
${[...COMMANDS].map(([name, { summary }]) => `  ${name.padEnd(10)} ${summary}`).join("\n")}

Options:
  --json     Print the result, or the error, as JSON
  --help     Show this help, or after a command, that command's
  --version  Show the version`;

const isHelp = (argument: string): boolean => argument === "--help" || argument === "-h";

function print(text: string): number {
  console.log(text);
  return 0;
}

async function dispatch([name, ...rest]: readonly string[]): Promise<number> {
  if (name === undefined) {
    console.error(HELP);
    return 2;
  }
  if (isHelp(name) || name === "help") return print(COMMANDS.get(rest[0] ?? "")?.help ?? HELP);
  if (name === "--version") return print(createRequire(import.meta.url)("cowbridge/package.json").version);

  const command = COMMANDS.get(name);
  if (!command) throw usageError(`unknown command ${show(name)}; ${suggest(name, [...COMMANDS.keys()])}`);
  return rest.some(isHelp) ? print(command.help) : command.run(rest);
}

/** Runs a command line and gives its exit code. */
export async function run(argv: readonly string[]): Promise<number> {
  try {
    return await dispatch(argv);
  } catch (error) {
    // Left to Node, a crash would exit with 1, which means "denied".
    const failure =
      error instanceof Failure
        ? error
        : new Failure((error as Error)?.stack ?? String(error), { code: "INTERNAL" });
    console.error(`error: ${failure.message}`);
    if (argv.includes("--json")) printJson({ error: { ...failure.fields, message: failure.message } });
    return failure.exitCode;
  }
}
