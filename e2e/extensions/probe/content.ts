Object.assign(globalThis, { world: "content" });
