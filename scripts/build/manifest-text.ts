// The syntax of a manifest, for the build and for the fixture.
import { parse, type ParseError, printParseErrorCode } from "jsonc-parser";
import { isRecord } from "../../extension/policy/problem.js";

/** Chromium takes comments and a byte-order mark in a manifest, so this does too. `path` names it in errors. */
export function parseManifest(text: string, path: string): Record<string, unknown> {
  const errors: ParseError[] = [];
  const manifest: unknown = parse(text.replace(/^\uFEFF/, " "), errors, { allowTrailingComma: true });
  if (errors[0]) {
    const line = text.slice(0, errors[0].offset).split("\n").length;
    throw new Error(
      `Cannot read ${path}: line ${line} is not valid JSON (${printParseErrorCode(errors[0].error)})`,
    );
  }
  if (!isRecord(manifest)) throw new Error(`Cannot read ${path}: it is not an object`);
  return manifest;
}

/** A match pattern for any path, since site access and web-accessible resources go by whole sites. */
export const wholeSite = (pattern: string): string => pattern.replace(/^([^/]*\/\/[^/]*)\/.*/, "$1/*");
