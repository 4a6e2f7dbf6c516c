import { isAbsolute, sep } from "node:path";
import { getEnvironmentData, setEnvironmentData } from "node:worker_threads";

const KEY = "chalco.workingFolder";

/** For this thread and those that it starts. All threads share the process's folder, which a program may change. */
export function fixWorkingFolder(folder: string): void {
  setEnvironmentData(KEY, folder);
}

/** The path by which to reach a file that the user has named. */
export function located(path: string): string {
  const folder = getEnvironmentData(KEY) as string | undefined;
  return folder === undefined || isAbsolute(path) ? path : folder + sep + path;
}
