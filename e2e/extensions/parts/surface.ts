// For a place where a test cannot evaluate, such as a side panel: it tells the background how it was judged.
import { createClient } from "cowbridge/client";

const { life } = createClient({ name: "relay" }).remote;
await life.onTick.addListener((word) => word === "close" && window.close());
await life.tick((await life.who()).origin);
