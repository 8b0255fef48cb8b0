// The Hilbert function. With two parameters the dimension at a grade is the number of generators
// below it, less the relations, plus the syzygies, which are the relations among the relations.

import { firstAtOrAbove } from "./scales.js";

/** The grades of one Betti number, flat: of a summand, or for null of the whole module. */
export function gradesOf({ grades, starts }, summand) {
  if (summand === null) return grades;
  return grades.subarray(2 * starts[summand], 2 * starts[summand + 1]);
}

/** The dimension at each point of a grid, row by row. Both lists of coordinates ascend. */
export function dimensions(module, xs, ys, summand = null) {
  const width = xs.length;
  const table = new Int32Array(width * ys.length);
  const terms = [
    { betti: module.generators, sign: 1 },
    { betti: module.relations, sign: -1 },
    { betti: module.syzygies, sign: 1 },
  ];
  for (const { betti, sign } of terms) {
    const grades = gradesOf(betti, summand);
    for (let i = 0; i < grades.length; i += 2) {
      const column = firstAtOrAbove(xs, grades[i]);
      const row = firstAtOrAbove(ys, grades[i + 1]);
      if (column < width && row < ys.length) table[row * width + column] += sign;
    }
  }
  for (let row = 0; row < ys.length; row++) {
    let sum = 0;
    for (let at = row * width; at < (row + 1) * width; at++) {
      sum += table[at];
      table[at] = row === 0 ? sum : sum + table[at - width];
    }
  }
  return table;
}
