/** Drops the repeats with which inference pads a shorter list of overloads. */
type Distinct<List> = List extends [infer First, infer Second, ...infer Rest]
  ? [First, Second] extends [Second, First]
    ? Distinct<[Second, ...Rest]>
    : List
  : List;

/** A function's overloads, each as `[arguments, result]`. Inference needs them spelt out: eight covers `chrome.*`. */
export type Signatures<Method> = Method extends {
  (...args: infer A1): infer R1;
  (...args: infer A2): infer R2;
  (...args: infer A3): infer R3;
  (...args: infer A4): infer R4;
  (...args: infer A5): infer R5;
  (...args: infer A6): infer R6;
  (...args: infer A7): infer R7;
  (...args: infer A8): infer R8;
}
  ? Distinct<[[A1, R1], [A2, R2], [A3, R3], [A4, R4], [A5, R5], [A6, R6], [A7, R7], [A8, R8]]>
  : [];
