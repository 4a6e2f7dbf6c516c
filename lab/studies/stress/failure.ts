export const FAILURE_KINDS = ["silentCorruptions", "lostWrites", "brokenInvariants", "halts"] as const;
export type FailureKind = (typeof FAILURE_KINDS)[number];

/** The controller has broken a promise. It ends the run in which it happens. */
export class Failure extends Error {
  constructor(
    readonly kind: FailureKind,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}
