import { defineConfig } from "wxt";

export default defineConfig({
  imports: false,
  modules: ["cowbridge/wxt"],
  // entrypoints/content.ts starts the relay itself, so the module adds only the lane.
  cowbridge: { name: "toy-wallet", matches: ["http://localhost/*"], relay: false },
  manifest: { name: "Toy wallet", version: "1.0", permissions: ["storage"] },
});
