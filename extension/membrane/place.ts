// A place inside a value that is being copied for a page: what the rules hide there, and the trails to it.
import type { Guide } from "../../page-sdk/wire/encode.js";
import { type Lease, type Terms, Trail } from "../gate/trail.js";
import type { Cursor } from "../policy/types.js";

/** Shared references can give one place very many trails. The search for them stops after this many steps. */
const MOST_STEPS = 64;
const MOST_OTHERS = 8;

const parts = (trails: readonly Trail[], step: string, lease?: Lease): Trail[] =>
  trails.map((trail) => new Trail(trail, { kind: "part", step, lease }));

/** The page sees what any of the cursors shows. Undefined if that is everything. */
const hiding = (cursors: Cursor[]): Cursor[] | undefined =>
  cursors.length > 0 && cursors.every(({ filters }) => filters) ? cursors : undefined;

export class Place implements Guide<Place> {
  readonly parent: Place | undefined;
  readonly key: string | number;
  readonly #cursors: readonly Cursor[] | undefined;
  #trails: readonly Trail[] | undefined;
  /** Other places at which the same copy stands. */
  #others: Place[] | undefined;
  #isSearched = false;

  constructor(parent: Place | undefined, key: string | number, cursors: readonly Cursor[] | undefined) {
    this.parent = parent;
    this.key = key;
    this.#cursors = cursors;
  }

  /** The place of a whole value. */
  static at(trails: readonly Trail[], terms: Terms): Place {
    const place = new Place(undefined, "", hiding(trails.map((trail) => trail.under(terms).cursor)));
    place.#trails = trails;
    return place;
  }

  /** Whether a value that stands here is left out. */
  get isHidden(): boolean {
    return this.#cursors?.every(({ hidden }) => hidden) ?? false;
  }

  /** Whether something below here may be left out. */
  get filters(): boolean {
    return this.#cursors !== undefined;
  }

  /** Whether a copy on the way here stands in another place too. */
  get isShared(): boolean {
    return this.#others !== undefined || (this.parent?.isShared ?? false);
  }

  /** The trails by which the encoder came here. `lease` stands for the object that holds the value. */
  trails(lease?: Lease): readonly Trail[] {
    if (!this.parent) return this.#trails!;
    if (lease) return parts(this.parent.trails(), `${this.key}`, lease);
    return (this.#trails ??= parts(this.parent.trails(), `${this.key}`));
  }

  /** Those trails, and the ones through shared references. Known only once the whole value is written. */
  allTrails(lease?: Lease, fuel = { steps: MOST_STEPS }): readonly Trail[] {
    if (this.#isSearched || fuel.steps-- < 0) return [];
    this.#isSearched = true;
    const trails = [this, ...(this.#others ?? [])].flatMap((place) =>
      place.parent ? parts(place.parent.allTrails(undefined, fuel), `${place.key}`, lease) : place.trails(),
    );
    this.#isSearched = false;
    return trails;
  }

  hides(key: string | number): boolean {
    return this.#cursors !== undefined && this.#cursors.every((cursor) => cursor.step(`${key}`).hidden);
  }

  below(key: string | number): Place {
    return new Place(
      this,
      key,
      this.#cursors && hiding(this.#cursors.map((cursor) => cursor.step(`${key}`))),
    );
  }

  sharesWith(other: Place): boolean {
    if (this.#filterId !== other.#filterId) return false;
    if (other !== this && (this.#others ??= []).length < MOST_OTHERS) this.#others.push(other);
    return true;
  }

  get #filterId(): string {
    return (
      this.#cursors
        ?.map(({ filterId }) => filterId)
        .join("|")
        .trim() ?? ""
    );
  }
}

/** The list of a callback's arguments, each of which stands at `each`. */
export class ArgumentList extends Place {
  readonly #each: Place;

  constructor(each: Place) {
    super(undefined, "", undefined);
    this.#each = each;
  }

  override hides(): boolean {
    return this.#each.isHidden;
  }

  override below(): Place {
    return this.#each;
  }
}
