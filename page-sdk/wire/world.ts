export const world = {
  /** Set first by the privileged side. No page can reach its built-ins, so it need not take them at load. */
  isPrivate: false,
  /** What takes each class that was left until its first use. */
  untaken: [] as (() => unknown)[],
};
