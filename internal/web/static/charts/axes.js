// Horizontal axes, and round numbers for any axis.

import { count, plainScale, when } from "../format.js";

/**
 * Multiples of 1, 2 or 5 times a power of ten.
 * @type {(low: number, high: number, most: number, leastStep?: number) => number[]}
 */
export function roundNumbers(low, high, most, leastStep = 0) {
  const rough = (high - low) / Math.max(1, most);
  if (!(rough > 0)) return [low];
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(leastStep, power * ([1, 2, 5].find((m) => m * power >= rough) ?? 10));
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

/**
 * The first place from low up to high at which a test holds, given that it then goes on holding.
 * @type {(low: number, high: number, holds: (index: number) => boolean) => number}
 */
export function firstWhere(low, high, holds) {
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** @type {(title: string, values: readonly number[]) => Axis} */
export function numberAxis(title, values) {
  const scale = plainScale(title);
  return {
    title,
    at: (i) => values[i],
    label: (i) => `${title}: ${scale.show(values[i])}`,
    ticks: (first, last, most) => roundNumbers(values[first], values[last], most).map((at) => ({ at, label: scale.tick(at) })),
  };
}

/**
 * Counts places from start.
 * @type {(title: string, start: number) => Axis}
 */
export const countAxis = (title, start) => ({
  title,
  at: (i) => start + i,
  label: (i) => `${title}: ${count(start + i)}`,
  ticks: (first, last, most) => roundNumbers(start + first, start + last, most, 1).map((at) => ({ at, label: count(at) })),
});

/** The lengths of an ISO time up to its year, month, day, hour, minute and second. */
const grains = [4, 7, 10, 13, 16, 19];

/**
 * Spaces days evenly, so weekends leave no gaps. Without dates it counts the returns from 1.
 * @type {(dates: readonly string[] | undefined, firstIndex: number) => Axis}
 */
export function dayAxis(dates, firstIndex) {
  if (!dates) return countAxis("Return number", firstIndex + 1);
  /** @type {(i: number, length: number) => string} */
  const cut = (i, length) => dates[i].slice(0, length);
  return {
    title: "",
    at: (i) => i,
    label: (i) => when(dates[i]),
    ticks(first, last, most) {
      /** @type {ReturnType<Axis["ticks"]>} */
      let marks = [];
      for (const length of grains) {
        marks = [];
        for (let i = first; (i = firstWhere(i, last + 1, (k) => cut(k, length) !== cut(i, length))) <= last;) {
          marks.push({ at: i, label: length > 10 ? dates[i].slice(5, Math.max(16, length)).replace("T", " ") : cut(i, length) });
        }
        if (marks.length >= Math.min(3, most)) break;
      }
      const stride = Math.ceil(marks.length / most);
      return marks.filter((_, k) => k % stride === 0);
    },
  };
}
