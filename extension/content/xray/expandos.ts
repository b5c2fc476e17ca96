// What a view writes on an Xray and the page never sees. It lives as long as the page's object does.
import { PLAIN } from "../local/passage.js";
import { SentBack } from "../local/incoming.js";
import type { PageLink, PageValue } from "../local/page-value.js";

export interface Expandos {
  readonly properties: object;
  /** Set by `setPrototypeOf`, which is private too. */
  prototype?: object | null;
  /** Stand for the object's two wrappers in a WeakMap, since they last and the wrappers do not. */
  readonly weakKeys: { readonly xray: object; readonly waiver: object };
}

/** Each view's expandos on one object. */
type Shelf = WeakMap<object, Expandos>;

export const newExpandos = (): Expandos => ({
  properties: Object.create(null) as object,
  weakKeys: { xray: {}, waiver: {} },
});

const shelves = new WeakSet<object>();
/** Null once the page has said that the object has none. */
const known = new WeakMap<PageValue, Shelf | null>();
const linksInUse = new WeakSet<PageLink>();

// The page keeps an empty wrapper of the shelf in a WeakMap, by the object. So an Xray can be collected
// and made again, and the shelf is released when the object is collected.
function findShelf(page: PageValue): Shelf | null {
  if (!linksInUse.has(page.link)) return null;
  let shelf = known.get(page);
  if (shelf === undefined) {
    const note = page.link.run("note", page);
    const value = note instanceof SentBack ? note.handle.value : undefined;
    known.set(page, (shelf = value && shelves.has(value) ? (value as Shelf) : null));
  }
  return shelf;
}

export const findExpandos = (page: PageValue, view: object): Expandos | undefined =>
  findShelf(page)?.get(view);

export function addExpandos(page: PageValue, view: object): Expandos {
  const shelf = findShelf(page) ?? new WeakMap();
  if (!shelves.has(shelf)) {
    page.link.ask("note", (draft) => [
      draft.value(page, PLAIN),
      draft.value(shelf, { ...PLAIN, source: "property" }),
    ]);
    shelves.add(shelf);
    known.set(page, shelf);
    linksInUse.add(page.link);
  }
  const expandos = newExpandos();
  shelf.set(view, expandos);
  return expandos;
}
