import { createClient } from "cowbridge/client";
import { defineContentScript } from "wxt/utils/define-content-script";
import type { Api } from "../wallet/api";

export default defineContentScript({
  matches: ["http://localhost/*"],
  runAt: "document_start",
  async main() {
    const { wallet } = createClient<Api>({ name: "toy-wallet" }).remote;
    const mark = (accounts: string[]) => wallet.markTab(accounts.length > 0);
    await wallet.onAccountsChanged.addListener(mark);
    await mark(await wallet.accounts());
  },
});
