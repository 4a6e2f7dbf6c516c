/** Awaited now and then with the share of the work that is done, if that is known, and a count of something. */
export type OnProgress = (share: number | undefined, count: number) => Promise<void> | void;

/** Reports the progress of one of several equal parts as that of the whole. */
export function progressOfPart(onProgress: OnProgress | undefined, part: number, parts: number): OnProgress {
  return (share, count) => onProgress?.(share === undefined ? undefined : (part + share) / parts, count);
}

/** Long work that gives a count now and then, and so can be done either at once or between other events. */
export type Work<Result> = Generator<number, Result>;

export async function finishing<Result>(work: Work<Result>, onProgress: OnProgress): Promise<Result> {
  for (let step = work.next(); ; step = work.next()) {
    if (step.done) return step.value;
    await onProgress(undefined, step.value);
  }
}

export function finishAtOnce<Result>(work: Work<Result>): Result {
  for (let step = work.next(); ; step = work.next()) if (step.done) return step.value;
}
