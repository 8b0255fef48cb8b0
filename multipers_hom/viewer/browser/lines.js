// Lines point + t * direction in the plane of grades. A direction is never negative or zero.

export function gradeAt({ point, direction }, time) {
  return [0, 1].map((axis) => point[axis] + time * direction[axis]);
}

/** The line along which t is the coordinate on the preferred axis, unless that is constant. */
export function lineThrough(start, end, preferred) {
  const steps = [0, 1].map((axis) => Math.max(end[axis] - start[axis], 0));
  const along = steps[1 - preferred] > 0 && steps[preferred] === 0 ? 1 - preferred : preferred;
  const across = 1 - along;
  const line = { point: [0, 0], direction: [1, 1] };
  line.direction[across] = steps[across] === 0 ? 0 : steps[across] / steps[along];
  line.point[across] = start[across] - start[along] * line.direction[across];
  return line;
}

export function isLine({ point, direction }) {
  const areFinite = [...point, ...direction].every(Number.isFinite);
  return areFinite && Math.min(...direction) >= 0 && Math.max(...direction) > 0;
}

/** The axis whose coordinate equals t, if there is one. */
export function axisOfTime({ point, direction }, preferred) {
  return [preferred, 1 - preferred].find((axis) => point[axis] === 0 && direction[axis] === 1);
}

/** The times at which the line passes these ends of the axes along which it moves. */
function crossings({ point, direction }, ends) {
  const moving = [0, 1].filter((axis) => direction[axis] > 0);
  return moving.map((axis) => (ends[axis] - point[axis]) / direction[axis]);
}

/** When the line enters the window of two scales, when it leaves, and when it is past both. */
export function timesInWindow(line, scales) {
  const starts = crossings(line, [scales[0].low, scales[1].low]);
  const ends = crossings(line, [scales[0].high, scales[1].high]);
  return { enters: Math.max(...starts), leaves: Math.min(...ends), passes: Math.max(...ends) };
}
