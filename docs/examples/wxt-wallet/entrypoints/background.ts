import { createHost, type Policy } from "cowbridge/background";
import { defineBackground } from "wxt/utils/define-background";
import { askUser } from "../wallet/ask-user";
import { wallet } from "../wallet/wallet";

const origins = ["http://localhost:*"];
const policy: Policy = {
  version: 1,
  rules: [
    { origins: ["self"], path: "wallet.sites.*", allow: ["call"] },
    { origins, from: "content", path: "wallet.markTab", allow: ["call"] },
    { origins, path: "wallet.accounts", allow: ["call"] },
    { origins, path: "wallet.disconnect", allow: ["call"] },
    { origins, path: "wallet.onAccountsChanged.*", allow: ["call"] },
    { origins, path: "wallet.connect", ask: ["call"] },
    {
      origins,
      path: "wallet.sign",
      allow: ["call"],
      args: [{ type: "string", maxLength: 200 }],
      rate: { calls: 10, seconds: 60 },
    },
  ],
};

export default defineBackground(() => {
  const host = createHost({
    name: "toy-wallet",
    policy,
    onAsk: ({ caller }) => askUser(caller, "wants to see your account"),
  });
  host.expose("wallet", wallet);
});
