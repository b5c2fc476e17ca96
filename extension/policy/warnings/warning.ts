import { placeText, type Place } from "../problem.js";

export interface Warning {
  readonly kind: "broad" | "dangerous" | "dead" | "loose" | "narrow" | "unknown";
  /** Starts with `"rules"` and the rule's index. */
  readonly place: Place;
  /** Starts with the place, and ends with the fix. */
  readonly message: string;
}

export const warning = (kind: Warning["kind"], place: Place, problem: string): Warning => ({
  kind,
  place,
  message: `${placeText(place)}: ${problem}`,
});

/** The rule works as it reads. Its author may well have meant the risk. */
export const isRisk = ({ kind }: Warning): boolean => kind === "broad" || kind === "dangerous";
