Object.assign(globalThis, { world: "page" });
