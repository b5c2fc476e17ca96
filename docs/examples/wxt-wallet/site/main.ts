import { createClient } from "cowbridge/page";
import type { Api } from "../wallet/api";

const element = (id: string) => document.getElementById(id)!;
const show = (id: string, text: string) => void (element(id).textContent = text);

const client = createClient<Api>({ name: "toy-wallet" });
await client.ready().catch((error) => {
  show("account", "load the Toy wallet extension, then reload this page");
  throw error;
});
const { wallet } = client.remote;

const actions = {
  connect: () => wallet.connect().then(() => "Connected"),
  sign: () => wallet.sign(`Sign in to ${location.host}`),
  disconnect: () => wallet.disconnect().then(() => "Disconnected"),
};
for (const [id, action] of Object.entries(actions)) {
  element(id).onclick = async () =>
    show("result", await action().catch(({ code, message }) => `${code}: ${message}`));
}

const showAccounts = ([account = "not connected"]: string[]) => show("account", account);
await wallet.onAccountsChanged.addListener(showAccounts);
showAccounts(await wallet.accounts());
client.on("reconnect", async () => showAccounts(await wallet.accounts()));
