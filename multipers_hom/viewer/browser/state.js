// What the reader has chosen: a line, a bar or a feature, and a grade. The views only draw it.

import { barcode, cycleOf } from "./barcode.js";
import { gradeAt, lineThrough, timesInWindow } from "./lines.js";
import { LinearScale, QuantileScale, clamp } from "./scales.js";

const INTO_THE_BAR = 0.25; // where a chosen bar is shown, as a share of its length

/** A feature's tight cycle, in the form that cycleOf gives. */
export function tightCycle({ cells, coefficients }) {
  const corners = cells.length / coefficients.length;
  const cell = (_, i) => Array.from(cells.subarray(i * corners, (i + 1) * corners));
  return { cells: Array.from(coefficients, cell), coefficients: Array.from(coefficients) };
}

export class State {
  constructor(contents) {
    this.contents = contents;
    this.onChange = () => {};
    this.bar = null;
    this.feature = null; // a row of the table
    this.summand = null;
    this.cycle = null;
    this.grade = null;
    this.setScales([false, false], false);
    this.setLine(this.firstLine());
  }

  /** Along the scale through the best hole of a cloud, or else the diagonal of the window. */
  firstLine() {
    const { features, scaleAxis, data } = this.contents;
    const best = features?.rows[0];
    const isHole = best && this.contents.cycles.corners > 1 && !data?.isCubical;
    if (isHole && best.grade.every(Number.isFinite)) {
      return lineThrough(best.grade, best.grade, scaleAxis);
    }
    const corner = (fraction) => this.scales.map((scale) => scale.valueAt(fraction));
    return lineThrough(corner(0), corner(1), scaleAxis);
  }

  setScales(inQuantiles, showsAll) {
    this.scales = this.contents.axes.map((axis, i) => {
      if (inQuantiles[i]) return new QuantileScale(axis.quantiles);
      return new LinearScale(axis.low, showsAll ? axis.highest : axis.high);
    });
    this.onChange();
  }

  /** A chosen bar is followed to the new line: by its generator, or else by its summand. */
  setLine(line) {
    this.line = line;
    this.bars = barcode(this.contents.module, line);
    if (this.feature === null && this.summand !== null) {
      const own = this.bars.filter((bar) => bar.summand === this.summand);
      this.showBar(own.find((bar) => bar.generator === this.bar?.generator) ?? own[0] ?? null);
    }
    this.onChange();
  }

  /** The times that the barcode shows. They shrink by halves, so a drag seldom changes them. */
  timeRange() {
    const { enters, leaves, passes } = timesInWindow(this.line, this.scales);
    let last = -Infinity;
    for (const { birth, death } of this.bars) {
      last = Math.max(last, death < Infinity ? death : birth);
    }
    const needed = 1.03 * (last - enters);
    let length = (leaves > enters ? leaves : passes) - enters;
    if (needed > length) length = Math.min(needed, passes - enters);
    const allEnd = this.bars.every((bar) => bar.death < Infinity);
    while (allEnd && needed > 0 && needed < length / 2) length /= 2;
    return [enters, enters + length];
  }

  showBar(bar, time = null) {
    const { cycles, module } = this.contents;
    this.bar = bar;
    this.cycle = bar && cycles && cycleOf(bar, cycles, module.p);
    this.grade = bar && gradeAt(this.line, time ?? this.timeInside(bar));
  }

  timeInside({ birth, death }) {
    const [first, last] = this.timeRange();
    const start = birth > -Infinity ? birth : Math.min(first, death - (last - first));
    const end = death < Infinity ? death : clamp(last, start, Infinity);
    return start + INTO_THE_BAR * (end - start);
  }

  chooseBar(bar, time = null) {
    this.feature = null;
    this.summand = bar?.summand ?? null;
    this.showBar(bar, time);
    this.onChange();
  }

  chooseFeature(row) {
    const feature = this.contents.features.rows[row];
    this.feature = row;
    this.bar = null;
    this.summand = feature.summand;
    this.cycle = tightCycle(feature);
    this.grade = Array.from(feature.grade);
    this.onChange();
  }

  chooseGrade(grade) {
    this.grade = grade;
    this.onChange();
  }

  clear() {
    this.chooseBar(null);
  }
}
