import { createClient } from "cowbridge/client";

// Holds one of each thing, for a test to see them freed.
const { life } = createClient({ name: "relay" }).remote;
life.onTick.addListener(() => window.close());
life.make("kept").then((handle) => (globalThis.handle = handle));
life.hang();
