// When to open the lane. That takes a frame and about a tenth of a second, so it waits for a lull.

/** A connection is busy, and worth a lane, from this many chunks in a second or one of this size. */
const BUSY_CHUNKS = 32;
const LARGE_CHUNK = 262_144;

/** A lull is this long a silence after the host's last word, or far longer while it may owe an answer. */
const LULL_MS = 30;
const UNANSWERED_MS = 2000;
/** Traffic that goes on for this long is no burst, and has most to gain. */
const STEADY_MS = 500;

/** Is told of each chunk, either way. `isAnswer` marks the last chunk of a host's batch. */
export type LaneMeter = (size: number, isAnswer: boolean) => void;

/** Calls `open` once at most. */
export function laneMeter(open: () => void): LaneMeter {
  let since = 0;
  let count = 0;
  let state: "quiet" | "busy" | "done" = "quiet";
  let timer: ReturnType<typeof setTimeout> | undefined;

  function finish(): void {
    state = "done";
    open();
  }

  return (size, isAnswer) => {
    if (state === "done") return;
    const now = Date.now();
    if (state === "quiet") {
      if (now - since > 1000) [since, count] = [now, 0];
      if (++count < BUSY_CHUNKS && size < LARGE_CHUNK) return;
      [state, since] = ["busy", now];
    }
    clearTimeout(timer);
    if (isAnswer && now - since > STEADY_MS) finish();
    else timer = setTimeout(finish, isAnswer ? LULL_MS : UNANSWERED_MS);
  };
}
