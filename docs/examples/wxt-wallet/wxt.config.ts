import { defineConfig } from "wxt";

export default defineConfig({
  imports: false,
  manifest: { name: "Toy wallet", version: "1.0", permissions: ["storage"] },
});
