/** How one frame's lines are written as time goes by. Time is counted in the host's line writes. */
export interface FrameWear {
  writesBy(line: number, time: number): number;
  /** When the line has taken so many. Infinite if it never does. */
  timeOf(line: number, writes: number): number;
}

/** The writes to every frame over a whole life, if no page ever failed. */
export interface Forecast {
  readonly frames: number;
  /** The frames that the leveler's run has used. They may be far hotter than the rest. */
  readonly usedFrames: readonly number[];
  /** Whether each frame wears at about one pace all its life. */
  readonly isSteady: boolean;
  /** The writes that the frame's busiest line is expected to have taken by then. */
  heatOf(frame: number, time: number): number;
  /** `horizon` is about the time that matters, and `seed` decides whatever is left to chance. */
  wearOf(frame: number, horizon: number, seed: number): FrameWear;
}

/** Every frame alike, with each line at a fixed rate. */
export function evenForecast(frames: number, rates: ArrayLike<number>): Forecast {
  const wear: FrameWear = {
    writesBy: (line, time) => rates[line] * time,
    timeOf: (line, writes) => (rates[line] === 0 ? Number.POSITIVE_INFINITY : writes / rates[line]),
  };
  const most = Math.max(...Array.from(rates));
  return { frames, usedFrames: [], isSteady: true, heatOf: (_, time) => most * time, wearOf: () => wear };
}

export function slowed(wear: FrameWear, factor: number): FrameWear {
  if (factor === 1) return wear;
  return {
    writesBy: (line, time) => wear.writesBy(line, time / factor),
    timeOf: (line, writes) => wear.timeOf(line, writes) * factor,
  };
}
