// The schema language that both browsers describe their extension APIs in.

export interface Schema {
  id?: string;
  name?: string;
  type?: string;
  $ref?: string;
  $import?: string;
  $extend?: string;
  value?: unknown;
  enum?: unknown[];
  optional?: boolean;
  unsupported?: boolean;
  choices?: Schema[];
  items?: Schema;
  properties?: Record<string, Schema>;
  parameters?: Schema[];
  extraParameters?: Schema[];
  filters?: Schema[];
  returns?: Schema;
  functions?: Schema[];
  events?: Schema[];
  permissions?: string[];
  /** Chromium's. */
  returns_async?: Schema & { does_not_support_promises?: string };
  options?: { supportsRules?: boolean; supportsListeners?: boolean; supportsFilters?: boolean };
  /** Firefox's: true, or the name of the callback that a promise stands in for. */
  async?: boolean | string;
  max_manifest_version?: number;
}

export interface Namespace extends Schema {
  namespace: string;
  types?: Schema[];
}

/** One browser's word on its APIs. */
export interface Source {
  readonly namespaces: readonly Namespace[];
  /** What the manifest must hold for a member, given the schemas that lead to it. */
  needs(name: string, schemas: readonly Schema[]): string[];
}

export interface Field {
  readonly path: readonly string[];
  readonly schema: Schema;
  /** Whether a list lies on the way to it. */
  readonly inList: boolean;
}

export class Types {
  readonly #byName = new Map<string, { namespace: string; schema: Schema }>();

  constructor(namespaces: readonly Namespace[]) {
    for (const { namespace, types = [] } of namespaces) {
      for (const schema of types) {
        // Chromium's ids begin with their namespace, and Firefox's do not.
        const name = schema.id?.includes(".") ? schema.id : `${namespace}.${schema.id}`;
        if (schema.id) this.#byName.set(name, { namespace, schema });
      }
    }
  }

  find(namespace: string, name: string | undefined): { namespace: string; schema: Schema } | undefined {
    return name ? (this.#byName.get(`${namespace}.${name}`) ?? this.#byName.get(name)) : undefined;
  }

  /** A value's own schema and that of every field within it. A list's items are at the list's path. */
  *fields(namespace: string, field: Field, within: readonly Schema[] = []): Generator<Field> {
    const { path, schema, inList } = field;
    if (schema.unsupported || within.includes(schema)) return;
    yield field;
    const trail = [...within, schema];
    const named = this.find(namespace, schema.$ref ?? schema.$import);
    if (named) yield* this.fields(named.namespace, { ...field, schema: named.schema }, trail);
    for (const choice of schema.choices ?? [])
      yield* this.fields(namespace, { ...field, schema: choice }, trail);
    if (schema.items) {
      const holdsObjects =
        (this.find(namespace, schema.items.$ref)?.schema ?? schema.items).type === "object";
      const items = { path: holdsObjects ? [...path, "*"] : path, schema: schema.items, inList: true };
      yield* this.fields(namespace, items, trail);
    }
    for (const [key, property] of Object.entries(schema.properties ?? {}))
      yield* this.fields(namespace, { path: [...path, key], schema: property, inList }, trail);
  }
}
