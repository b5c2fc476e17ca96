import { fail, show, type Place } from "./problem.js";
import { SELF } from "./types.js";

const DEFAULT_PORTS: Readonly<Record<string, string>> = { http: "80", https: "443" };

export interface OriginPattern {
  /** `http`, `https` or `*`. */
  readonly scheme: string;
  /** A host in its ASCII form, `*.` and a domain, or `*`. */
  readonly host: string;
  /** Digits, `*`, or empty for the scheme's default. */
  readonly port: string;
}

function parseUrl(text: string): URL | undefined {
  try {
    return new URL(text);
  } catch {
    return undefined;
  }
}

function readHost(host: string, refuse: (problem: string) => never): string {
  if (host === "*") return host;
  const wildcard = host.startsWith("*.") ? "*." : "";
  const name = host.slice(wildcard.length);
  if (name.includes("*")) refuse(`has a misplaced *; it can only be the first label: https://*.example.com`);
  // The URL parser drops tabs and line breaks, and browsers differ on which punctuation they accept.
  const ascii = /[\s%]/.test(name) ? undefined : parseUrl(`http://${name}`)?.hostname;
  if (!ascii || !/^(?:\[[\da-f:]+\]|[\w-]+(?:\.[\w-]+)*\.?)$/.test(ascii)) {
    return refuse("has no valid host; write one origin, such as https://example.com");
  }
  if (wildcard && /^(?:\[.*|[\d.]+)$/.test(ascii)) refuse("has *. before an IP address; list each address");
  return wildcard + ascii;
}

export function parseOriginPattern(written: string, place: Place = []): OriginPattern {
  const text = written.trim();
  const refuse = (problem: string): never => fail(place, `the origin ${show(text)} ${problem}`);
  if (text === "*" || text === "<all_urls>") {
    refuse(`is too vague; write "https://*" for every https site, or "*://*:*" for every site and port`);
  }
  if (/^'?self'?$/i.test(text)) refuse(`is misspelt; write "self"`);
  if (/^(?:chrome|moz|safari-web)-extension:/i.test(text))
    refuse(`has an unsupported scheme; write "self" for the extension's own pages`);
  if (text === "null") refuse("is opaque, and no rule can match it; serve the page over http or https");

  const parts = /^([^:/]*):\/\/([^/\\?#]*)(.*)$/s.exec(text);
  if (!parts) {
    const host = /^(?:https?:)?\/*([^/]*)/i.exec(text)![1] || "example.com";
    const scheme = /^(?:localhost|127\.|\[::1\])/i.test(host) ? "http" : "https";
    return refuse(`has no scheme; write ${show(`${scheme}://${host}`)}`);
  }
  const [, writtenScheme = "", authority = "", rest = ""] = parts;
  const scheme = writtenScheme.toLowerCase();
  if (!["http", "https", "*"].includes(scheme)) refuse("has an unsupported scheme; use https, http or *");
  if (authority.includes("@")) refuse("has a user name; remove everything up to the @");
  if (/[\s,]/.test(text)) refuse("has a space or comma; give each origin its own string in the list");
  if (!["", "/", "/*"].includes(rest)) {
    refuse(`has a path, but a rule covers a whole origin; write ${show(`${scheme}://${authority}`)}`);
  }

  const [, host = "", port] =
    /^(\[[^\]]*\]|[^:]*)(?::([^:]*))?$/.exec(authority) ??
    refuse("has too many colons; put an IPv6 address in brackets: http://[::1]:8080");
  if (port !== undefined && port !== "*" && !(/^\d{1,5}$/.test(port) && Number(port) <= 65535)) {
    refuse("has no valid port; write a number up to 65535, or * for any port");
  }
  const number = port === undefined || port === "*" ? (port ?? "") : String(Number(port));
  return { scheme, host: readHost(host, refuse), port: number === DEFAULT_PORTS[scheme] ? "" : number };
}

export const originText = ({ scheme, host, port }: OriginPattern): string =>
  `${scheme}://${host}${port && `:${port}`}`;

/** The index keys under which a pattern is filed: one for each scheme. */
export const filedKeys = ({ scheme, host, port }: OriginPattern): string[] =>
  (scheme === "*" ? ["http", "https"] : [scheme]).map(
    (one) => `${one}://${host}:${port || DEFAULT_PORTS[one]}`,
  );

/** The index keys of every pattern that covers this one, whose scheme must not be `*`. */
export function coveringKeys({ scheme, host, port }: OriginPattern): string[] {
  const hosts = [host, "*"];
  for (let dot = host.indexOf(".", 1); dot > 0; dot = host.indexOf(".", dot + 1)) {
    hosts.push(`*${host.slice(dot)}`);
  }
  return hosts.flatMap((one) => [
    `${scheme}://${one}:${port || DEFAULT_PORTS[scheme]}`,
    `${scheme}://${one}:*`,
  ]);
}

/** A site's origin, or undefined for an opaque, unparsable or non-web one. */
export function parseSiteOrigin(origin: string): OriginPattern | undefined {
  const url = parseUrl(origin);
  if (url?.protocol !== "http:" && url?.protocol !== "https:") return undefined;
  return { scheme: url.protocol.slice(0, -1), host: url.hostname, port: url.port };
}

/** Most origins are written in their one spelling already, and need no URL parser, which is slow to start. */
const PLAIN = /^(?!.*xn--)(https?|\*):\/\/((?:\*\.)?(?:[a-z\d-]+\.)*[a-z][a-z\d-]*)(?::(\*))?$/;

/** One of a rule's origins, in its one spelling. */
export function readOrigin(written: string, place: Place): string {
  if (PLAIN.test(written)) return written;
  return written.trim() === SELF ? SELF : originText(parseOriginPattern(written, place));
}

function patternOf(origin: string): OriginPattern {
  const plain = PLAIN.exec(origin);
  return plain ? { scheme: plain[1]!, host: plain[2]!, port: plain[3] ?? "" } : parseOriginPattern(origin);
}

/** The patterns among a rule's origins. "self" is none. */
export const patternsOf = (origins: readonly string[]): OriginPattern[] =>
  origins.filter((origin) => origin !== SELF).map(patternOf);

/** The index keys under which a rule with these origins is filed. */
export const keysOfRule = (origins: readonly string[]): string[] => [
  ...patternsOf(origins).flatMap(filedKeys),
  ...origins.filter((origin) => origin === SELF),
];

/** The index keys of every rule that applies to a caller's origin. */
export function keysOfCaller(origin: string): string[] {
  if (origin === SELF) return [SELF];
  const site = parseSiteOrigin(origin);
  return site ? coveringKeys(site) : [];
}
