import { expect, test } from "vitest";
import { BridgeError, parsePolicy } from "./index.js";

const text = `{
  // For the café's site
  "version": 1,
  "rules": [
    { "origins": "https://Café.test/*", "path": "notes.**", "allow": ["get",], }, /* more to come */
  ],
}
`;
const policy = {
  version: 1,
  rules: [{ origins: ["https://xn--caf-dma.test"], path: "notes.**", allow: ["get"] }],
};
const utf16 = (source) => Buffer.from(source, "utf16le");

function failure(file) {
  try {
    parsePolicy(file);
  } catch (error) {
    expect(error).toBeInstanceOf(BridgeError);
    expect(error.code).toBe("BAD_POLICY");
    return error;
  }
  expect.unreachable();
}

test.each(
  Object.entries({
    text,
    "text with a byte-order mark": `\ufeff${text}`,
    CRLF: text.replaceAll("\n", "\r\n"),
    CR: text.replaceAll("\n", "\r"),
    "decomposed accents": text.normalize("NFD"),
    "UTF-8": Buffer.from(text),
    "UTF-8 with a mark": Buffer.from(`\ufeff${text}`),
    "UTF-16LE": utf16(text),
    "UTF-16LE with a mark": utf16(`\ufeff${text}`),
    "UTF-16BE": utf16(text).swap16(),
    "UTF-16BE with a mark": utf16(`\ufeff${text}`).swap16(),
    "an ArrayBuffer": new TextEncoder().encode(text).buffer,
    "part of a buffer": Buffer.from(`xx${text}xx`).subarray(2, -2),
    "Latin-1 in a comment only": Buffer.from(text.replace("Café", "xn--caf-dma"), "latin1"),
  }),
)("reads %s", (_, file) => expect(parsePolicy(file)).toStrictEqual(policy));

test.each([
  ["no scheme", text.replace("https://", ""), 5, 7, /has no scheme; write "https:\/\/Café.test"/],
  ["a real path", text.replace("/*", "/app"), 5, 7, /has a path/],
  [
    "a misspelt action",
    text.replace('"get"', '"gett"').replaceAll("\n", "\r\n"),
    5,
    71,
    /did you mean "get"/,
  ],
  ["a missing key", text.replace('"path": "notes.**",', ""), 5, 5, /has no path/],
  [
    "a duplicate key",
    text.replace("  ],", '  ],\n  "rules": []'),
    7,
    3,
    /duplicate key "rules", first on line 4/,
  ],
  ["an escaped duplicate", '{"rules": [], "rule\\u0073": []}', 1, 15, /duplicate key/],
  ["a __proto__ key", '{"__proto__": {"version": 1, "rules": []}}', 1, 2, /unknown key "__proto__"/],
  ["a missing comma", text.replace("1,", "1"), 4, 3, /a comma/],
  ["curly quotes", text.replace('"version"', "“version”"), 3, 3, /straight double quote/],
  ["a Markdown fence", "```json\n{}\n```", 1, 1, /remove the ``` lines/],
  ["Infinity", text.replace("1,", "Infinity,"), 3, 14, /JSON has no Infinity/],
  ["a bare key", text.replace('"version"', "version"), 3, 3, /in double quotes/],
  ["a no-break space", text.replace('  "version"', '\u00a0"version"'), 3, 1, /U\+00A0/],
  ["a lone backslash", '{"a": "\\d"}', 1, 7, /write a backslash as/],
  ["a cut file", text.slice(0, -2), 7, 1, /missing }/],
  ["two policies", text + text, 8, 1, /keep one policy/],
  ["Latin-1 in a host", Buffer.from(text, "latin1"), 5, 18, /save the file as UTF-8/],
  ["UTF-16 read as UTF-8", utf16(`\ufeff${text}`).toString(), 1, 1, /save the file as UTF-8/],
  ["endless nesting", "[".repeat(1_000_000), 1, 101, /nested over 100/],
])("points at %s", (_, file, line, column, cause) => {
  const error = failure(file);
  expect(error.message).toMatch(cause);
  expect(error.message).toMatch(`line ${line}, column ${column}: `);
  expect([error.line, error.column]).toEqual([line, column]);
});

test("says when the whole file is at fault", () => {
  for (const empty of ["", "// nothing", new Uint8Array()])
    expect(failure(empty).message).toMatch(/is empty/);
  expect(failure(new Uint8Array([0xff, 0xfe, 0, 0, 0x7b, 0, 0, 0])).message).toMatch(/UTF-32/);
  expect(failure(policy).message).toMatch(/text or bytes/);
});

test("the size limit is 5 MB of bytes", () => {
  const full = '{"version": 1, "rules": []} //'.padEnd(5 * 1024 * 1024);
  expect(parsePolicy(full).rules).toEqual([]);
  for (const over of [`${full} `, Buffer.from(`${full} `), `${full.slice(0, -1)}é`]) {
    expect(failure(over).message).toMatch(/over 5 MB/);
  }
});
