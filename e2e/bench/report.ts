// Collects samples, and prints them as the tables of docs/benchmarks.md.

export interface Summary {
  median: number;
  low: number;
  high: number;
}

/** The median, and the quartiles as the spread. */
export function summarize(samples: readonly number[]): Summary {
  const sorted = samples.toSorted((a, b) => a - b);
  const at = (fraction: number): number => sorted[Math.round((sorted.length - 1) * fraction)]!;
  return { median: at(0.5), low: at(0.25), high: at(0.75) };
}

const digits = (value: number): string => Number(value.toPrecision(3)).toLocaleString("en-US");

function format({ median, low, high }: Summary, unit: "time" | "memory"): string {
  const [scale, name] =
    unit === "memory"
      ? [2 ** -20, "MiB"]
      : median < 0.001
        ? [1e6, "ns"]
        : median < 2
          ? [1e3, "µs"]
          : [1, "ms"];
  return `${digits(median * scale)} ${name} (${digits(low * scale)}–${digits(high * scale)})`;
}

const table = (rows: string[][]): string =>
  [rows[0]!, rows[0]!.map(() => "---"), ...rows.slice(1)].map((row) => `| ${row.join(" | ")} |`).join("\n");

export class Report {
  readonly #figures = new Map<string, Record<string, string>>();
  readonly #targets = [["Work", "Browser", "Target", "Measured", "Control", "Met"]];
  readonly #sizes = [["Entry", "Minified", "And gzipped"]];

  figure(
    work: string,
    name: string,
    browser: string,
    summary: Summary,
    unit: "time" | "memory" = "time",
  ): void {
    const key = `${work}\n${name}`;
    this.#figures.set(key, { ...this.#figures.get(key), [browser]: format(summary, unit) });
    console.error(`${browser}: ${work}: ${name}: ${format(summary, unit)}`);
  }

  size(entry: string, minified: number, gzipped: number): void {
    this.#sizes.push([`\`${entry}\``, `${digits(minified)} kB`, `${digits(gzipped)} kB`]);
  }

  /**
   * `wording` holds `#` where the number goes. `control` is the same figure for a bare transport. Where that
   * misses the target too, to come within a fifth of it counts as met.
   */
  target(
    work: string,
    browser: string,
    wording: string,
    bound: ">=" | "<=",
    limit: number,
    measured: number,
    control?: number,
  ): void {
    const meets = (figure: number, edge: number): boolean =>
      bound === "<=" ? figure <= edge : figure >= edge;
    const isNearControl =
      control !== undefined &&
      !meets(control, limit) &&
      meets(measured, bound === "<=" ? control * 1.2 : control / 1.2);
    const sign = bound === "<=" ? "≤" : "≥";
    this.#targets.push([
      work,
      browser,
      wording.replace("#", `${sign} ${limit}`),
      digits(measured),
      control === undefined ? "" : digits(control),
      meets(measured, limit) ? "yes" : isNearControl ? "by the control" : "**no**",
    ]);
  }

  toString(): string {
    const works = [...new Set([...this.#figures.keys()].map((key) => key.split("\n")[0]!))];
    const rows = works.flatMap((work) =>
      [...this.#figures]
        .filter(([key]) => key.startsWith(`${work}\n`))
        .map(([key, cells], index) => [
          index ? "" : work,
          key.split("\n")[1]!,
          cells.Chromium ?? "",
          cells.Firefox ?? "",
        ]),
    );
    return [this.#targets, [["Work", "Contender", "Chromium", "Firefox"], ...rows], this.#sizes]
      .filter(({ length }) => length > 1)
      .map(table)
      .join("\n\n");
  }
}
