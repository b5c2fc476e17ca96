// What is remembered of a confined object's trails. That outlasts the page and its budget, so it is small,
// and holds no lease: the page's leaving revokes them all.
import type { Allowed } from "../permit.js";
import { type Lease, type Terms, Trail } from "../trail.js";
import { bytesOf } from "./held.js";
import { inBrief } from "./kept.js";

/** For one object and one origin. */
const MOST_BYTES = 8192;
const MOST_CURSORS = 8;

const FOR_EVER: Lease = Object.freeze({ revoked: false });
const root = (): Trail => new Trail(undefined, { kind: "root", lease: FOR_EVER });

/** Undefined once there is no more room. */
function copyOf({ parent, hop }: Trail, room: { bytes: number }): Trail | undefined {
  const permit = (hop.permit as Allowed | undefined)?.keeping(inBrief);
  if ((room.bytes -= bytesOf({ step: hop.step, permit })) < 0) return undefined;
  if (!parent) return root();
  const [above, other] = [copyOf(parent, room), hop.other && copyOf(hop.other, room)];
  return room.bytes < 0
    ? undefined
    : new Trail(above, { ...hop, lease: FOR_EVER, permit, other } as Trail["hop"]);
}

/** Copies of `trails`. If those would be too large, trails with no path and the rights that these have now. */
export function formerTrails(trails: readonly Trail[], terms: Terms): Trail[] {
  const room = { bytes: MOST_BYTES };
  const copies = trails.flatMap((trail) => copyOf(trail, room) ?? []);
  if (room.bytes >= 0) return copies;
  const cursors = [...new Set(trails.map((trail) => trail.under(terms).cursor))].slice(0, MOST_CURSORS);
  return cursors.map(
    (cursor) => new Trail(root(), { kind: "fixed", step: undefined, lease: undefined, cursor }),
  );
}
