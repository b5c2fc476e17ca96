/** The key by which a wrapper is known. Registered, so that one SDK copy never takes another's for data. */
export const REF = Symbol.for("cowbridge.ref");
