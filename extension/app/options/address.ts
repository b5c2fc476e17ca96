/** The origin of an address as people type it. Throws if it is not a website's. */
export function originOf(typed: string): string {
  const text = typed.trim();
  const scheme = /^(?:(?:[^/:]+\.)?localhost|127\.[\d.]+|\[::1\])(?:[:/]|$)/i.test(text) ? "http" : "https";
  const address = text.includes("://") ? text : `${scheme}://${text}`;
  const url = URL.canParse(address) && new URL(address);
  if (url && /^https?:$/.test(url.protocol) && !/[*%]/.test(url.host)) return url.origin;
  throw new Error("Enter the address of one website, such as https://example.com.");
}
