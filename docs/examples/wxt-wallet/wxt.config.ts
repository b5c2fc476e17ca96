import { defineConfig } from "wxt";

export default defineConfig({
  imports: false,
  modules: ["cowbridge/wxt"],
  cowbridge: { name: "toy-wallet", matches: ["http://localhost/*"] },
  manifest: { name: "Toy wallet", version: "1.0", permissions: ["storage"] },
});
