export const KiB = 2 ** 10;
export const MiB = 2 ** 20;
export const GiB = 2 ** 30;

const SIZE_NAMES = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"];

export function formatSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), SIZE_NAMES.length - 1);
  return `${Number((bytes / KiB ** power).toFixed(2))} ${SIZE_NAMES[power]}`;
}

/** With a comma between thousands, whatever the locale. */
export function formatNumber(value: number, decimals = 0): string {
  const [whole, fraction] = Math.abs(value).toFixed(decimals).split(".");
  const sign = value < 0 && Number(`${whole}.${fraction ?? 0}`) !== 0 ? "-" : "";
  return sign + whole.replace(/\B(?=(\d{3})+$)/g, ",") + (fraction ? `.${fraction}` : "");
}

/** To so many significant digits, but with every digit before the point. */
export function formatSignificant(value: number, digits = 3): string {
  if (value !== 0 && Math.abs(value) < 1e-4) return value.toExponential(digits - 1);
  return formatNumber(value, value === 0 ? 0 : Math.max(digits - 1 - Math.floor(Math.log10(Math.abs(value))), 0));
}

/** In scientific notation from a million on. */
export function formatLarge(value: number): string {
  return Math.abs(value) < 1e6 ? formatNumber(value) : value.toExponential(3).replace(/\.?0*e\+/, "e");
}

export function formatPercent(share: number): string {
  return `${formatNumber(100 * share, 2)}%`;
}

export function formatAddress(address: number): string {
  return `0x${address.toString(16)}`;
}

/** Zero where there is nothing to divide by, so that a result never holds NaN. */
export function ratio(part: number, whole: number): number {
  return whole === 0 ? 0 : part / whole;
}

/** Names the choices as a sentence would: "a, b or c". */
export function listChoices(choices: readonly string[]): string {
  return choices.length === 1 ? choices[0] : `${choices.slice(0, -1).join(", ")} or ${choices.at(-1)}`;
}

/** A number with its noun. */
export function formatCount(count: number, one: string, many = `${one}s`): string {
  return `${formatNumber(count)} ${count === 1 ? one : many}`;
}
