// Who runs which workload, and the ratios that cowbridge aims for.
import type { Name } from "./contenders.js";
import type { Workload } from "./page.js";

interface Target {
  ours?: Name;
  peer: Name;
  /** At least this many times as fast as the peer. */
  faster?: number;
  /** At most this many times the peer's time. */
  within?: number;
  only?: "Chromium" | "Firefox";
  /** The bare transport that shows how far the target is within reach. */
  control?: Name;
}

interface Race {
  work: string;
  workload: Workload;
  rounds: number;
  contenders: Record<"Chromium" | "Firefox", Name[]>;
  targets: Target[];
}

/** Firefox has no lane, so cowbridge is always on the relay there, and webext-bridge does not run in it. */
function everywhere(...names: Name[]): Race["contenders"] {
  return { Chromium: names, Firefox: names.filter((name) => !/lane|relay only|webext/.test(name)) };
}

const OURS: Name[] = ["cowbridge", "cowbridge, relay only"];
const PEERS: Name[] = ["Comlink", "Comlink over the lane", "Cap'n Web", "webext-bridge"];

export const RACES: Race[] = [
  {
    work: "One call",
    workload: "call",
    rounds: 81,
    contenders: everywhere(...OURS, "bare lane", "bare relay", "bare relay, by events", ...PEERS),
    targets: [
      { peer: "Comlink", faster: 2.5, only: "Chromium" },
      { peer: "bare lane", within: 1.25, only: "Chromium" },
      { ours: "cowbridge, relay only", peer: "bare relay", within: 1.15, only: "Chromium" },
      { peer: "bare relay", within: 1.15, only: "Firefox" },
    ],
  },
  {
    work: "1,000 calls at once",
    workload: "thousand",
    rounds: 15,
    contenders: everywhere(...OURS, "bare relay", "bare relay, batched", ...PEERS),
    targets: [
      { peer: "Comlink", faster: 25, only: "Chromium" },
      { peer: "Comlink", faster: 15, only: "Firefox" },
    ],
  },
  {
    work: "Three dependent calls",
    workload: "chain",
    rounds: 11,
    contenders: everywhere(...OURS, "Cap'n Web"),
    targets: [{ peer: "Cap'n Web", faster: 1 }],
  },
  {
    work: "8 MiB echo",
    workload: "echo",
    rounds: 7,
    contenders: {
      Chromium: [...OURS, "bare lane", "Comlink over the lane", "Cap'n Web"],
      // Only Firefox's ports keep a Uint8Array.
      Firefox: ["cowbridge", "bare relay", "Comlink", "Cap'n Web"],
    },
    targets: [
      { peer: "Cap'n Web", faster: 5, only: "Chromium", control: "bare lane" },
      { peer: "Cap'n Web", faster: 3, only: "Firefox", control: "bare relay" },
    ],
  },
  {
    work: "10,000 events in a burst",
    workload: "events",
    rounds: 7,
    contenders: everywhere(...OURS, "bare relay"),
    targets: [{ peer: "bare relay", faster: 10 }],
  },
  {
    work: "A result of 1,000 records",
    workload: "records",
    rounds: 11,
    contenders: everywhere(...OURS, "bare relay, by events", ...PEERS),
    targets: [
      { peer: "Comlink", faster: 1 },
      {
        ours: "cowbridge, relay only",
        peer: "Comlink",
        faster: 1,
        only: "Chromium",
        control: "bare relay, by events",
      },
    ],
  },
  {
    work: "A synchronous get",
    workload: "get",
    rounds: 15,
    contenders: everywhere("cowbridge", "bare events"),
    targets: [{ peer: "bare events", within: 3 }],
  },
  {
    work: "From `connect` to the first result",
    workload: "firstResult",
    rounds: 7,
    contenders: everywhere("cowbridge"),
    targets: [],
  },
];

/** From a part of the extension to its background. Each is measured against the best of the peers. */
export const PART_RACES = [
  { work: "Popup: one call", workload: "popupCall", from: "popup", calls: 1, rounds: 41 },
  { work: "Popup: 1,000 calls at once", workload: "popupThousand", from: "popup", calls: 1000, rounds: 7 },
  { work: "Content script: one call", workload: "contentCall", from: "content", calls: 1, rounds: 41 },
  {
    work: "Content script: 1,000 calls at once",
    workload: "contentThousand",
    from: "content",
    calls: 1000,
    rounds: 7,
  },
] as const;

export const PART_PEERS = ["Comlink", "webext-bridge", "proxy-service"] as const;
