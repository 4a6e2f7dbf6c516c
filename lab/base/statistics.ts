import betainc from "@stdlib/math-base-special-betainc";

/** The ends of a 95% confidence interval. */
export type Interval = [low: number, high: number];

/** The normal distribution's 97.5th percentile. */
export const Z_95 = 1.959964;

export function meanOf(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** For the mean of two values or more, by Student's t. */
export function meanInterval(values: readonly number[]): Interval {
  const mean = meanOf(values);
  const freedom = values.length - 1;
  const variance = values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / freedom;
  const margin = studentPercentile(freedom) * Math.sqrt(variance / values.length);
  return [mean - margin, mean + margin];
}

/** Wilson's interval for a chance, which stays sound when all trials or none succeed. */
export function chanceInterval(successes: number, trials: number): Interval {
  const center = (successes + Z_95 ** 2 / 2) / (trials + Z_95 ** 2);
  const margin = (Z_95 * Math.sqrt((successes * (trials - successes)) / trials + Z_95 ** 2 / 4)) / (trials + Z_95 ** 2);
  return [Math.max(center - margin, 0), Math.min(center + margin, 1)];
}

/** A sweep asks for the same one for each of its fields. */
const studentPercentiles = new Map<number, number>();

/** The 97.5th, found by halving: beyond t, the two tails hold the incomplete beta function of f / (f + t²). */
function studentPercentile(freedom: number): number {
  const known = studentPercentiles.get(freedom);
  if (known !== undefined) return known;
  let [low, high] = [1, 13];
  while (high - low > 1e-9) {
    const middle = (low + high) / 2;
    if (betainc(freedom / (freedom + middle ** 2), freedom / 2, 0.5) > 0.05) low = middle;
    else high = middle;
  }
  studentPercentiles.set(freedom, low);
  return low;
}
