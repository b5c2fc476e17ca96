// No browser lists menu items, and they outlast the background, so `removeAll` needs a record of each origin's.
import { noop } from "../../../page-sdk/wire/builtins.js";
import { callReal, isRecord } from "../api.js";
import type { Family, Names } from "./names.js";
import { record } from "./record.js";

/** A number is the id of an item that the browser named, which is never a page's. */
const realId = (names: Names, id: unknown): string => names.real(typeof id === "number" ? `${id}` : id);

const withRealParent = (names: Names, properties: unknown): unknown =>
  isRecord(properties) && properties.parentId != null
    ? { ...properties, parentId: realId(names, properties.parentId) }
    : properties;

export const MENUS: Family = {
  methods: {
    async create({ names, args: [properties, ...rest], real }) {
      if (isRecord(properties) && properties.id == null) throw new Error(`A menu item needs an "id"`);
      const items = await record();
      const id = await real(names.realIn(withRealParent(names, properties), "id"), ...rest);
      await items.put("menus", true, id as string);
      return names.given(id);
    },
    update: ({ names, args: [id, properties, ...rest], real }) =>
      real(realId(names, id), withRealParent(names, properties), ...rest),
    async remove({ names, args: [id], real }) {
      await real(realId(names, id));
      await (await record()).delete("menus", realId(names, id));
    },
    async removeAll({ names, sibling }) {
      const items = await record();
      // The prefix ends in a space, and "!" is the next character.
      const own = IDBKeyRange.bound(names.prefix, `${names.prefix.trimEnd()}!`, false, true);
      const remove = async (id: unknown): Promise<unknown> => callReal(sibling("remove"), [id]);
      // An item may be gone already: with its parent, or because the extension removed all.
      await Promise.all((await items.getAllKeys("menus", own)).map((id) => remove(id).catch(noop)));
      await items.delete("menus", own);
    },
  },
  events: {
    onClicked(names, [info, ...rest]) {
      const [own] = names.ownOf(info, "menuItemId");
      if (own && "parentMenuItemId" in own) own.parentMenuItemId = names.given(own.parentMenuItemId);
      return own && [own, ...rest];
    },
    onShown(names, [info, ...rest]) {
      const { menuIds } = info as { menuIds: unknown[] };
      return [{ ...(info as object), menuIds: menuIds.flatMap((id) => names.given(id) ?? []) }, ...rest];
    },
  },
};
