import { startContent } from "cowbridge/content";
import { defineContentScript } from "wxt/utils/define-content-script";

export default defineContentScript({
  matches: ["http://localhost/*"],
  runAt: "document_start",
  main: () => void startContent({ name: "toy-wallet" }),
});
