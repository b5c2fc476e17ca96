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
  readonly #targets = [["Work", "Browser", "Target", "Measured", "Met"]];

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

  /** `wording` holds `#` where the number goes. */
  target(
    work: string,
    browser: string,
    wording: string,
    bound: ">=" | "<=",
    limit: number,
    measured: number,
  ): void {
    const met = bound === "<=" ? measured <= limit : measured >= limit;
    const sign = bound === "<=" ? "≤" : "≥";
    this.#targets.push([
      work,
      browser,
      wording.replace("#", `${sign} ${limit}`),
      digits(measured),
      met ? "yes" : "**no**",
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
    return `${table(this.#targets)}\n\n${table([["Work", "Contender", "Chromium", "Firefox"], ...rows])}`;
  }
}
