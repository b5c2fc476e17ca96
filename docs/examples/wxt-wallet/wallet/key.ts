// One throwaway key for each browser session. Session storage is closed to content scripts.
import { browser } from "wxt/browser";

const CURVE = { name: "ECDSA", namedCurve: "P-256" };

const hex = (bytes: ArrayBuffer) =>
  Array.from(new Uint8Array(bytes), (byte) => byte.toString(16).padStart(2, "0")).join("");

interface Key {
  account: string;
  secret: JsonWebKey;
}

async function loadOrCreate(): Promise<Key> {
  const stored = await browser.storage.session.get<{ key?: Key }>("key");
  if (stored.key) return stored.key;
  const pair = await crypto.subtle.generateKey(CURVE, true, ["sign", "verify"]);
  const key = {
    account: hex(await crypto.subtle.exportKey("raw", pair.publicKey)),
    secret: await crypto.subtle.exportKey("jwk", pair.privateKey),
  };
  await browser.storage.session.set({ key });
  return key;
}

let loading: Promise<Key> | undefined;
export const loadKey = () => (loading ??= loadOrCreate());

export async function signText(text: string): Promise<string> {
  const key = await crypto.subtle.importKey("jwk", (await loadKey()).secret, CURVE, false, ["sign"]);
  return hex(
    await crypto.subtle.sign({ name: "ECDSA", hash: "SHA-256" }, key, new TextEncoder().encode(text)),
  );
}
