// Axes: where a value is drawn, where the ticks are, and how numbers are written.

const MARGIN = 0.04; // beyond both ends of an axis, as a share of its length

export function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

/** The first place in an ascending list whose entry is at least the value. */
export function firstAtOrAbove(list, value) {
  let low = 0;
  let high = list.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (list[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The piecewise linear function through some points, continued straight at both ends. */
function interpolate(from, to, value) {
  const i = clamp(firstAtOrAbove(from, value), 1, from.length - 1);
  return to[i - 1] + ((value - from[i - 1]) / (from[i] - from[i - 1])) * (to[i] - to[i - 1]);
}

export function numberText(value) {
  if (!Number.isFinite(value)) return value > 0 ? "∞" : "−∞";
  return String(Math.abs(value) >= 1000 ? Math.round(value) : Number(value.toPrecision(4)));
}

/** With the digits that tell it from a number one step away. */
export function roundedText(value, step) {
  if (Math.abs(value) < step / 100) return "0";
  const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(step)) + 1;
  return String(Number(value.toPrecision(clamp(digits, 1, 17))));
}

export function counted(number, noun) {
  return number === 1 ? `1 ${noun}` : `${number.toLocaleString("en")} ${noun}s`;
}

/** An increasing map from values to fractions of an axis, 0 at its start and 1 at its end. */
class Scale {
  constructor(values, fractions) {
    this.values = values;
    this.fractions = fractions;
    this.low = values[0];
    this.high = values.at(-1);
  }

  fractionOf(value) {
    return interpolate(this.values, this.fractions, value);
  }

  valueAt(fraction) {
    return interpolate(this.fractions, this.values, fraction);
  }
}

export class LinearScale extends Scale {
  constructor(low, high, margin = MARGIN) {
    const width = high > low ? high - low : Math.abs(low) || 1;
    super([low - margin * width, low + (1 + margin) * width], [0, 1]);
  }

  /** At most about this many, at round numbers. */
  ticks(count) {
    const least = (this.high - this.low) / count;
    const power = 10 ** Math.floor(Math.log10(least));
    const step = power * [1, 2, 5, 10].find((factor) => power * factor >= least);
    const first = Math.ceil(this.low / step);
    const values = Array.from({ length: Math.ceil(count) + 1 }, (_, i) => (first + i) * step);
    return values
      .filter((value) => value <= this.high)
      .map((value) => ({ fraction: this.fractionOf(value), text: roundedText(value, step) }));
  }
}

function fractionOfShare(share) {
  return (share + MARGIN) / (1 + 2 * MARGIN);
}

/** Each value is drawn at the share of a sample that lies at or below it. */
export class QuantileScale extends Scale {
  constructor({ values, shares }) {
    const { low, high } = new LinearScale(values[0], values.at(-1));
    super([low, ...values, high], [0, ...Array.from(shares, fractionOfShare), 1]);
  }

  ticks(count) {
    const percents = count < 5 ? [0, 50, 100] : [0, 25, 50, 75, 100];
    return percents.map((percent) => ({
      fraction: fractionOfShare(percent / 100),
      text: `${percent}%`,
    }));
  }
}
