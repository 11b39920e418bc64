// Horizontal axes, and round numbers for any axis.

import { count, date, plainScale } from "../format.js";

// Gives about so many marks from low to high, at multiples of 1, 2 or 5 times a power of ten.
/** @type {(low: number, high: number, most: number, leastStep?: number) => number[]} */
export function roundNumbers(low, high, most, leastStep = 0) {
  const rough = (high - low) / Math.max(1, most);
  if (!(rough > 0)) return [low];
  const power = 10 ** Math.floor(Math.log10(rough));
  const multiple = [1, 2, 5].find((m) => m * power >= rough) ?? 10;
  const step = Math.max(leastStep, power * multiple);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

// Finds by bisection the first place from low up to high at which a test holds, given that it then goes on holding.
/** @type {(low: number, high: number, holds: (index: number) => boolean) => number} */
export function firstWhere(low, high, holds) {
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

// Puts each place at its value. They must ascend.
/** @type {(title: string, values: readonly number[]) => Axis} */
export function numberAxis(title, values) {
  const scale = plainScale(title);
  return {
    title,
    at: (i) => values[i],
    label: (i) => `${title}: ${scale.format(values[i])}`,
    ticks: (first, last, most) =>
      roundNumbers(values[first], values[last], most).map((at) => ({ at, label: scale.tick(at) })),
  };
}

// Counts places from start.
/** @type {(title: string, start: number) => Axis} */
export const countAxis = (title, start) => ({
  title,
  at: (i) => start + i,
  label: (i) => `${title}: ${count(start + i)}`,
  ticks: (first, last, most) =>
    roundNumbers(start + first, start + last, most, 1).map((at) => ({ at, label: count(at) })),
});

/** The lengths of an ISO time up to each of its units, from the coarsest. */
const upTo = { year: 4, month: 7, day: 10, hour: 13, minute: 16, second: 19 };

// Marks each place after first, up to last, at which a new year, month or other unit starts. length is one of upTo.
/** @type {(dates: readonly string[], first: number, last: number, length: number) => Tick[]} */
function unitStarts(dates, first, last, length) {
  /** @type {(i: number) => string} */
  const unit = (i) => dates[i].slice(0, length);
  /** @type {(i: number) => number} */
  const nextStart = (i) => firstWhere(i, last + 1, (k) => unit(k) !== unit(i));
  const marks = [];
  for (let i = nextStart(first); i <= last; i = nextStart(i)) {
    const withoutYear = dates[i].slice(upTo.year + 1, Math.max(upTo.minute, length)).replace("T", " ");
    marks.push({ at: i, label: length > upTo.day ? withoutYear : unit(i) });
  }
  return marks;
}

// Spaces days evenly, so weekends leave no gaps. Without dates it counts the returns from 1.
/** @type {(days: {dates?: readonly string[], first_index: number}) => Axis} */
export function dayAxis({ dates, first_index }) {
  if (!dates) return countAxis("Return number", first_index + 1);
  return {
    title: "",
    at: (i) => i,
    label: (i) => date(dates[i]),
    ticks(first, last, most) {
      /** @type {Tick[]} */
      let marks = [];
      for (const length of Object.values(upTo)) {
        marks = unitStarts(dates, first, last, length);
        if (marks.length >= Math.min(3, most)) break;
      }
      const stride = Math.ceil(marks.length / most);
      return marks.filter((_, k) => k % stride === 0);
    },
  };
}
