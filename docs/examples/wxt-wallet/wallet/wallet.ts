import { cow, withCaller } from "cowbridge/background";
import { browser } from "wxt/browser";
import { askUser } from "./ask-user";
import { loadKey, signText } from "./key";

type Listener = (accounts: string[]) => void;

/** Each listener's origin: a site hears only of its own connection. */
const listeners = new Map<Listener, string>();

// Fields such as `code` reach the page. The numbers are EIP-1193's.
const refusal = (code: number, message: string) => Object.assign(new Error(message), { code });

async function accountsOf(origin: string): Promise<string[]> {
  const { [origin]: isConnected } = await browser.storage.session.get(origin);
  return isConnected ? [(await loadKey()).account] : [];
}

async function setConnected(origin: string, isConnected: boolean): Promise<string[]> {
  await browser.storage.session.set({ [origin]: isConnected });
  const accounts = await accountsOf(origin);
  for (const [listener, owner] of listeners) if (owner === origin) listener(accounts);
  return accounts;
}

/** For the popup. */
const sites = {
  async list() {
    const stored = await browser.storage.session.get(null);
    return Object.keys(stored).filter((origin) => stored[origin] === true);
  },
  remove: (origin: string) => setConnected(origin, false),
};

export const wallet = cow(
  {
    accounts: withCaller(({ origin }) => accountsOf(origin)),
    // The policy asks the user before this runs.
    connect: withCaller(({ origin }) => setConnected(origin, true)),
    disconnect: withCaller(({ origin }) => setConnected(origin, false)),
    // This one asks by itself, to show the user what is being signed.
    sign: withCaller(async (caller, text: string) => {
      if ((await accountsOf(caller.origin)).length === 0) throw refusal(4100, "Connect first");
      if (!(await askUser(caller, "wants you to sign", text))) throw refusal(4001, "The user refused");
      return signText(text);
    }),
    onAccountsChanged: cow(
      {
        addListener: withCaller(({ origin }, listener: Listener) => void listeners.set(listener, origin)),
        removeListener: (listener: Listener) => void listeners.delete(listener),
      },
      { addListener: "r", removeListener: "r" },
    ),
    sites: cow(sites, { list: "r", remove: "r" }),
    // For the content script: the toolbar's icon says whether this tab is connected.
    markTab: withCaller(({ tabId }, isConnected: boolean) =>
      browser.action.setBadgeText({ tabId, text: isConnected ? "on" : "" }),
    ),
    // Not in the map, so it is missing from the page's types and from the page.
    exportKey: loadKey,
  },
  {
    accounts: "r",
    connect: "r",
    disconnect: "r",
    sign: "r",
    onAccountsChanged: "r",
    sites: "r",
    markTab: "r",
  },
);
