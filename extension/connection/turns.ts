// All origins share the background's one thread. Their work is done in turns of a few milliseconds, and
// between turns the browser can deliver what another origin has sent.

/** Does some work, and tells whether it is finished. It stops early once `isOver` says so. */
export type Job = (isOver: () => boolean) => boolean;

const TURN_MS = 5;

/** Each origin's jobs in order, and the origins in the order of their turns. */
const queues = new Map<string, { jobs: (Job | undefined)[]; next: number }>();
let state: "idle" | "running" | "pausing" = "idle";
/** Work done since the last pause. Short jobs run at once, until they add up to a turn. */
let used = 0;
let deadline = 0;
let channel: MessageChannel | undefined;

/** The wall clock is far cheaper to read than `performance.now()`, but it can be set back. */
function isOver(): boolean {
  const left = deadline - Date.now();
  return left <= 0 || left > TURN_MS;
}

/** A timer would wait for milliseconds. */
function pause(): void {
  state = "pausing";
  channel ??= new MessageChannel();
  channel.port1.onmessage = () => {
    used = 0;
    run();
  };
  channel.port2.postMessage(0);
}

function attempt(job: Job): boolean {
  try {
    return job(isOver);
  } catch (error) {
    console.error("cowbridge: a batch could not be finished", error);
    return true;
  }
}

function run(): void {
  state = "running";
  const start = Date.now();
  deadline = start + TURN_MS - used;
  // An origin that is set again comes round again, after the others.
  for (const [origin, queue] of queues) {
    if (attempt(queue.jobs[queue.next]!)) queue.jobs[queue.next++] = undefined;
    if (queue.next > 1024 && queue.next * 2 > queue.jobs.length) {
      queue.jobs = queue.jobs.slice(queue.next);
      queue.next = 0;
    }
    queues.delete(origin);
    if (queue.next < queue.jobs.length) queues.set(origin, queue);
    if (isOver()) return pause();
  }
  used += Math.max(0, Date.now() - start);
  state = "idle";
}

/** Runs `job` after the origin's earlier ones: at once, unless a turn is being taken or is used up. */
export function inTurn(origin: string, job: Job): void {
  if (!queues.get(origin)?.jobs.push(job)) queues.set(origin, { jobs: [job], next: 0 });
  if (state === "idle") run();
}
