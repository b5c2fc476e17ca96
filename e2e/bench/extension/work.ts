// The work itself, the same for every library.

export const EVENTS = 10_000;

export const RECORDS = Array.from({ length: 1000 }, (_, index) => ({
  id: 1000 + index,
  index,
  windowId: 1 + (index % 3),
  groupId: -1,
  title: `Tab number ${index}: a page with an ordinary title`,
  url: `https://www.example.com/articles/${index}?from=bench`,
  favIconUrl: "https://www.example.com/favicon.ico",
  status: "complete",
  active: index === 0,
  pinned: false,
  highlighted: false,
  audible: false,
  discarded: false,
  incognito: false,
  mutedInfo: { muted: false },
  lastAccessed: 1_700_000_000_000.5 + index,
  width: 1280,
  height: 720,
}));

export class Note {
  #title = "";

  rename(title: string): this {
    this.#title = title;
    return this;
  }

  save(): string {
    return `saved ${this.#title}`;
  }
}

export const work = {
  add: (a: number, b: number): number => a + b,
  echo: <Value>(value: Value): Value => value,
  records: (): typeof RECORDS => RECORDS,
};
