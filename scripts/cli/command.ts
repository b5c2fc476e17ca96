import { parseArgs, type ParseArgsConfig } from "node:util";
import { show, suggest } from "../../extension/policy/problem.js";

export interface Command {
  /** One line for the list of commands. */
  readonly summary: string;
  readonly help: string;
  /** Gives the exit code. */
  run(argv: readonly string[]): Promise<number>;
}

/** Ends a command with one line on standard error, and its fields on standard output under `--json`. */
export class Failure extends Error {
  readonly fields: { code: string; line?: number; column?: number };
  readonly exitCode: number;

  constructor(message: string, fields: Failure["fields"], exitCode = 2) {
    super(message);
    this.fields = fields;
    this.exitCode = exitCode;
  }
}

export const usageError = (message: string): Failure => new Failure(message, { code: "USAGE" });

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

export const printJson = (value: unknown): void => console.log(JSON.stringify(value, null, 2));

type Options = NonNullable<ParseArgsConfig["options"]>;
type Values<T extends Options> = { [K in keyof T]?: T[K]["type"] extends "string" ? string : boolean };

/** Reads a command's flags and its operands, whose names are given for the error messages. */
export function readArguments<const T extends Options, const Names extends readonly string[]>(
  argv: readonly string[],
  options: T,
  names: Names,
): { flags: Values<T>; operands: { [K in keyof Names]: string } } {
  const { values, positionals, tokens } = parseArgs({
    args: [...argv],
    options,
    strict: false,
    tokens: true,
  });
  const seen = new Set<string>();
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const { name, rawName, value, inlineValue } = token;
    if (!Object.hasOwn(options, name)) {
      const known = Object.keys(options).map((option) => `--${option}`);
      throw usageError(`unknown option ${show(rawName)}; ${suggest(rawName, known)}`);
    }
    if (seen.has(name)) throw usageError(`${rawName} is given twice; keep one`);
    seen.add(name);
    if (options[name]!.type === "boolean") {
      if (value !== undefined) throw usageError(`${rawName} takes no value`);
    } else if (value === undefined || (!inlineValue && value.startsWith("--"))) {
      throw usageError(`${rawName} needs a value`);
    }
  }
  if (positionals.length < names.length) throw usageError(`${names[positionals.length]} is missing`);
  if (positionals.length > names.length)
    throw usageError(`unexpected argument ${show(positionals[names.length])}`);
  return { flags: values as Values<T>, operands: positionals as { [K in keyof Names]: string } };
}
