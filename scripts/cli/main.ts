#!/usr/bin/env node
import { run } from "./run.js";

// A reader that stops early, as `head` does, must not change the exit code.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") process.exit(2);
  });
}

process.exitCode = await run(process.argv.slice(2));
