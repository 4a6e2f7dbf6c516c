/** Something is wrong with what the user gave: a setting, a file or an argument. The message says what. */
export class InputError extends Error {
  override readonly name = "InputError";
}

export function need(holds: boolean, problem: string): asserts holds {
  if (!holds) throw new InputError(problem);
}
