// The exact barcode of a line, and the cycle of a bar.
//
// The presentation is block diagonal, with a block per summand, so each block is reduced alone.

import { inverse, multiplyAdd } from "./field.js";

/** When the line is first at or above each grade, rounded just as Module.barcode rounds it. */
function entryTimes(grades, { point, direction }) {
  const times = new Float64Array(grades.length / 2).fill(-Infinity);
  for (const axis of [0, 1]) {
    const start = point[axis];
    const speed = direction[axis];
    for (let i = 0; i < times.length; i++) {
      const coordinate = grades[2 * i + axis];
      if (speed > 0) times[i] = Math.max(times[i], (coordinate - start) / speed + 0);
      else if (coordinate > start) times[i] = Infinity;
    }
  }
  return times;
}

/** Those of the numbers from start up to end that the line reaches, the earliest first. */
function inOrderOfEntry(times, start, end) {
  const reached = [];
  for (let i = start; i < end; i++) {
    if (times[i] < Infinity) reached.push(i);
  }
  if (reached.length < 2) return reached;
  return reached.sort((i, j) => (times[i] === times[j] ? i - j : times[i] - times[j]));
}

/** A vector over F_p that finds its last entry quickly, from a bit for each row in use. */
class Accumulator {
  constructor(size, p) {
    this.p = p;
    this.values = new Int32Array(size);
    this.used = new Int32Array((size >>> 5) + 1);
    this.lastWord = -1;
  }

  add(row, value, factor) {
    const old = this.values[row];
    const sum = this.p === 2 ? old ^ 1 : multiplyAdd(old, value, factor, this.p);
    const word = row >>> 5;
    const bit = 1 << (row & 31);
    this.values[row] = sum;
    if (sum === 0) this.used[word] &= ~bit;
    else this.used[word] |= bit;
    if (word > this.lastWord) this.lastWord = word;
  }

  /** The last row that is not zero, or -1. */
  pivot() {
    while (this.lastWord >= 0 && this.used[this.lastWord] === 0) this.lastWord--;
    if (this.lastWord < 0) return -1;
    return 32 * this.lastWord + 31 - Math.clz32(this.used[this.lastWord]);
  }

  /** The entries, scaled so that the last is 1. It leaves the vector zero. */
  takeColumn(death) {
    const factor = inverse(this.values[this.pivot()], this.p);
    const column = { rows: [], values: [], death };
    for (let row = this.pivot(); row >= 0; row = this.pivot()) {
      column.rows.push(row);
      column.values.push(multiplyAdd(0, this.values[row], factor, this.p));
      this.add(row, this.p - this.values[row], 1);
    }
    return column;
  }
}

/** The standard reduction of persistence, for one line. */
class Reduction {
  constructor(module, line) {
    this.module = module;
    this.births = entryTimes(module.generators.grades, line);
    this.deaths = entryTimes(module.relations.grades, line);
    this.ages = new Int32Array(this.births.length); // each generator's place in its summand
    this.vector = new Accumulator(this.births.length, module.p);
  }

  /** Adds the bars of one summand to a list. */
  collectBars(summand, bars) {
    const starts = this.module.generators.starts;
    const elders = inOrderOfEntry(this.births, starts[summand], starts[summand + 1]);
    if (elders.length === 0) return;
    const columns = this.reducedColumns(summand, elders);
    elders.forEach((generator, age) => {
      const birth = this.births[generator];
      // The reduced relation, unlike the generator alone, becomes zero just when the bar ends.
      const element = columns[age] ?? { rows: [age], values: [1], death: Infinity };
      const death = element.death;
      if (birth < death) bars.push({ birth, death, summand, generator, element, elders });
    });
  }

  /** For each generator, by age, the reduced relation that has it as its pivot. */
  reducedColumns(summand, elders) {
    const { matrix, relations, p } = this.module;
    const { vector, ages } = this;
    elders.forEach((generator, age) => {
      ages[generator] = age;
    });
    const columns = new Array(elders.length).fill(null);
    const starts = relations.starts;
    for (const relation of inOrderOfEntry(this.deaths, starts[summand], starts[summand + 1])) {
      for (let k = matrix.starts[relation]; k < matrix.starts[relation + 1]; k++) {
        vector.add(ages[matrix.rows[k]], matrix.values[k], 1);
      }
      let pivot = vector.pivot();
      while (pivot >= 0 && columns[pivot] !== null) {
        const { rows, values } = columns[pivot];
        const factor = p - vector.values[pivot];
        for (let k = 0; k < rows.length; k++) vector.add(rows[k], values[k], factor);
        pivot = vector.pivot();
      }
      if (pivot >= 0) columns[pivot] = vector.takeColumn(this.deaths[relation]);
    }
    return columns;
  }
}

function longestFirst(a, b) {
  const first = a.death - a.birth;
  const second = b.death - b.birth;
  if (first !== second) return second - first;
  return a.birth === b.birth ? a.generator - b.generator : a.birth - b.birth;
}

/** The bars along point + t * direction, the longest first. */
export function barcode(module, line) {
  const reduction = new Reduction(module, line);
  const bars = [];
  for (let summand = 0; summand + 1 < module.generators.starts.length; summand++) {
    reduction.collectBars(summand, bars);
  }
  return bars.sort(longestFirst);
}

/** The cycle that represents a bar: a list of vertices and a coefficient for each cell. */
export function cycleOf(bar, { chains, cells, corners }, p) {
  const sums = new Map();
  bar.element.rows.forEach((age, i) => {
    const generator = bar.elders[age];
    for (let k = chains.starts[generator]; k < chains.starts[generator + 1]; k++) {
      const cell = chains.rows[k];
      sums.set(cell, multiplyAdd(sums.get(cell) ?? 0, chains.values[k], bar.element.values[i], p));
    }
  });
  const cycle = { cells: [], coefficients: [] };
  for (const [cell, coefficient] of sums) {
    if (coefficient === 0) continue;
    cycle.cells.push(Array.from(cells.subarray(cell * corners, (cell + 1) * corners)));
    cycle.coefficients.push(coefficient);
  }
  return cycle;
}
