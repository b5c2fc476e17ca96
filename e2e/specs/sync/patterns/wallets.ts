import { none, pattern as is } from "./pattern.js";

/** Scripts that stand in for a wallet, a signer or an authenticator. */
export const WALLETS = [
  is(
    "a wallet announces its provider in an event",
    () => {
      addEventListener("eip6963:announceProvider", (event) => (window.found = event.detail));
    },
    (window) => {
      const request = ({ method, params }) =>
        new window.Promise((resolve) => resolve(cloneInto([method, ...params], window)));
      const detail = cloneInto({ info: { name: "W" }, provider: { request } }, window, {
        cloneFunctions: true,
      });
      window.dispatchEvent(new CustomEvent("eip6963:announceProvider", { detail }));
    },
    async () => [found.info, await found.provider.request({ method: "sign", params: [{ to: 1 }] })],
  ),
  is(
    "a wallet rejects with a coded error",
    none,
    (window) => {
      const request = () =>
        new window.Promise((_, reject) => {
          const error = new window.Error("Refused");
          error.wrappedJSObject.code = 4001;
          error.wrappedJSObject.data = cloneInto({ why: "user" }, window);
          reject(error);
        });
      window.wrappedJSObject.wallet = cloneInto({ request }, window, { cloneFunctions: true });
    },
    () => wallet.request().catch((error) => [error instanceof Error, error.message, error.code, error.data]),
  ),
  is(
    "a wallet keeps listeners in a Set",
    none,
    (window) => {
      const listeners = new Set();
      const wallet = {
        on(_, listener) {
          listeners.add(listener);
          return this;
        },
        off: (_, listener) => listeners.delete(listener),
        emit: () => listeners.forEach((listener) => listener(cloneInto(["0x1"], window))),
      };
      window.wrappedJSObject.wallet = cloneInto(wallet, window, { cloneFunctions: true });
    },
    () => {
      const seen = [];
      const gone = () => seen.push("gone");
      const same = wallet.on("a", gone).on("a", (accounts) => seen.push(accounts)) === wallet;
      return [same, wallet.off("a", gone), wallet.emit(), seen];
    },
  ),
  is(
    "a signer hashes the page's bytes",
    none,
    (window) => {
      const sign = ({ challenge, amount }) =>
        new window.Promise(async (resolve) => {
          const bytes = ArrayBuffer.isView(challenge)
            ? new Uint8Array(challenge.buffer, challenge.byteOffset, challenge.byteLength)
            : new Uint8Array(challenge);
          const hash = await crypto.subtle.digest("SHA-256", bytes);
          const text = btoa(String.fromCharCode.apply(null, bytes));
          resolve(cloneInto({ hash, text, amount: amount * 2n }, window));
        });
      exportFunction(sign, window, { defineAs: "sign" });
    },
    async () => {
      const { hash, text, amount } = await sign({
        challenge: new Uint8Array([1, 2, 3, 4]).subarray(1),
        amount: 4n,
      });
      return [hash instanceof ArrayBuffer, new Uint8Array(hash)[0], text, `${amount}`];
    },
  ),
  is(
    "a passkey shim sets its result's prototype",
    none,
    (window) => {
      const create = (options) => {
        const made = cloneInto(
          { id: options.publicKey.user.name, rawId: new Uint8Array([7]).buffer },
          window,
        );
        Object.setPrototypeOf(made.wrappedJSObject, window.wrappedJSObject.Credential.prototype);
        return window.Promise.resolve(made);
      };
      exportFunction(create, navigator.credentials, { defineAs: "create" });
    },
    async () => {
      const made = await navigator.credentials.create({ publicKey: { user: { name: "ada" } } });
      return [made instanceof Credential, made.id, made.rawId.byteLength];
    },
  ),
];
