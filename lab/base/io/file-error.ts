import { getSystemErrorMap } from "node:util";
import { InputError } from "../input-error.js";

/** Puts an error from the file system into the user's terms. Any other error is returned as it is. */
export function fileError(action: "read" | "write", path: string, error: unknown): unknown {
  const { errno, syscall } = error as NodeJS.ErrnoException;
  if (errno === undefined || syscall === undefined) return error;
  const [code, description] = getSystemErrorMap().get(errno) ?? ["", (error as Error).message];
  return new InputError(`cannot ${action} ${path}: ${code === "EISDIR" ? "it is a directory" : description}`);
}

/** Gives the operation's result, or throws its failure as `fileError` puts it. */
export function attempt<Result>(action: "read" | "write", path: string, operation: () => Result): Result {
  try {
    return operation();
  } catch (error) {
    throw fileError(action, path, error);
  }
}
