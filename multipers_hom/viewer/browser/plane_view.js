// The plane of grades: the Hilbert function, generators and relations, a summand, and the line.

import { ARROWS, Surface, bitmap, byId, distance } from "./canvas.js";
import { INK, ORANGE, VERMILION, mixed } from "./colours.js";
import { dimensions, gradesOf } from "./hilbert.js";
import { gradeAt, lineThrough, timesInWindow } from "./lines.js";
import { clamp } from "./scales.js";

const BLUES = { light: [214, 230, 245], dark: [33, 90, 160] };
const ORANGES = { light: [250, 208, 110], dark: [205, 120, 0] };
const CLEAR = [0, 0, 0, 0];
const SUMMAND_EDGE = [140, 75, 0, 255];
const REACH = 12; // pixels within which the pointer takes hold of the line
const KEY_STEP = 0.02; // of the window
const KEY_TURN = Math.PI / 60;
const TURNS = { "[": KEY_TURN, "]": -KEY_TURN, PageUp: KEY_TURN, PageDown: -KEY_TURN };
const TRACK_STEPS = 160;
const HANDLES = [0.15, 0.85]; // how far along the line they are

/** A colour for each dimension, on a logarithmic scale, so that 1 shows beside thousands. */
function shadesUpTo(greatest, { light, dark }) {
  const shades = [CLEAR];
  for (let dimension = 1; dimension <= greatest; dimension++) {
    shades.push(mixed(light, dark, Math.log(dimension) / Math.log(Math.max(greatest, 2))));
  }
  return shades;
}

export class PlaneView {
  constructor(state) {
    this.state = state;
    this.surface = new Surface(byId("plane"));
    this.heldHandles = null; // during a drag
    this.onRelease = null;
    this.ground = null; // what lies under the line, kept until it changes
    this.surface.onDrag(
      (place) => this.beginDrag(place),
      () => this.endDrag(),
    );
    this.surface.onKey((event) => this.pressKey(event));
    this.surface.canvas.addEventListener("pointermove", (event) => {
      const isOnLine = this.isOnLine(this.surface.pointerPlace(event));
      this.surface.canvas.style.cursor = isOnLine ? "move" : "crosshair";
    });
  }

  /** Infinite grades are put just outside the window. */
  placeOf(grade) {
    const fractions = this.state.scales.map((scale, axis) => scale.fractionOf(grade[axis]));
    return this.surface.placeOf(fractions.map((fraction) => clamp(fraction, -1, 2)));
  }

  gradeOf(place) {
    const fractions = this.surface.fractionsOf(place);
    return this.state.scales.map((scale, axis) => scale.valueAt(fractions[axis]));
  }

  inside(place) {
    const fractions = this.surface.fractionsOf(place);
    return this.surface.placeOf(fractions.map((fraction) => clamp(fraction, 0, 1)));
  }

  /** Places along the line between two times, evenly spread. In quantiles the line is curved. */
  track(from = -Infinity, to = Infinity) {
    const { line, scales } = this.state;
    const { enters, leaves } = timesInWindow(line, scales);
    const start = Math.max(from, enters);
    const end = Math.min(to, leaves);
    if (start > end) return [];
    const times = [start, end];
    for (const axis of [0, 1].filter((i) => line.direction[i] > 0)) {
      for (let step = 0; step < TRACK_STEPS; step++) {
        const value = scales[axis].valueAt(step / TRACK_STEPS);
        const time = (value - line.point[axis]) / line.direction[axis];
        if (start < time && time < end) times.push(time);
      }
    }
    return times.sort((a, b) => a - b).map((time) => this.placeOf(gradeAt(line, time)));
  }

  /** Two places on the line by which it is turned. A line outside the window is fetched back. */
  handles() {
    if (this.heldHandles) return this.heldHandles;
    const track = this.track();
    if (track.length === 0) return HANDLES.map((share) => this.surface.placeOf([share, share]));
    return HANDLES.map((share) => this.inside(track[Math.floor(share * track.length)]));
  }

  setHandles(handles) {
    const [start, end] = handles.map((place) => this.gradeOf(place));
    this.state.setLine(lineThrough(start, end, this.state.contents.scaleAxis));
  }

  isOnLine(place) {
    return [...this.track(), ...this.handles()].some((other) => distance(place, other) < REACH);
  }

  beginDrag(start) {
    if (!this.isOnLine(start)) {
      const choose = (place) => this.state.chooseGrade(this.gradeOf(this.inside(place)));
      choose(start);
      return choose;
    }
    const handles = this.handles();
    const held = handles.findIndex((handle) => distance(start, handle) < REACH);
    let hasMoved = false;
    this.onRelease = () => {
      if (!hasMoved) this.state.chooseGrade(this.gradeOf(start));
    };
    return (place) => {
      hasMoved ||= distance(place, start) > 2;
      if (!hasMoved) return;
      const [x, y] = this.inside(place);
      const slid = handles.map(([u, v]) => [u + x - start[0], v + y - start[1]]);
      this.heldHandles = held < 0 ? slid : turnedHandles(handles, held, [x, y]);
      this.setHandles(this.heldHandles);
    };
  }

  endDrag() {
    this.onRelease?.();
    this.onRelease = null;
    this.heldHandles = null;
    this.state.onChange();
  }

  pressKey(event) {
    const arrow = ARROWS[event.key];
    const turn = TURNS[event.key];
    if (arrow && event.shiftKey) this.moveGrade(arrow);
    else if (arrow) this.moveLine(arrow);
    else if (turn) this.turnLine(turn);
    return Boolean(arrow || turn);
  }

  stepped(place, arrow) {
    const fractions = this.surface.fractionsOf(place);
    return this.surface.placeOf(fractions.map((fraction, i) => fraction + KEY_STEP * arrow[i]));
  }

  moveGrade(arrow) {
    const grade = this.state.grade;
    const place = grade ? this.placeOf(grade) : this.surface.placeOf([0.5, 0.5]);
    this.state.chooseGrade(this.gradeOf(this.inside(this.stepped(place, arrow))));
  }

  moveLine(arrow) {
    this.setHandles(this.handles().map((handle) => this.stepped(handle, arrow)));
  }

  /** About its middle, and no further than level or upright. */
  turnLine(turn) {
    const [[x, y], [u, v]] = this.handles();
    const angle = clamp(Math.atan2(y - v, u - x) + turn, 0, Math.PI / 2);
    const half = Math.max(distance([x, y], [u, v]) / 2, 1);
    const across = angle > Math.PI / 2 - 1e-6 ? 0 : half * Math.cos(angle);
    const up = angle < 1e-6 ? 0 : half * Math.sin(angle);
    this.setHandles([-1, 1].map((side) => [(x + u) / 2 + side * across, (y + v) / 2 - side * up]));
  }

  draw() {
    const { state, surface } = this;
    surface.begin();
    this.drawGround();
    surface.clipped(() => {
      this.drawLine();
      if (state.grade) this.drawGrade();
    });
    const [across, up] = state.contents.axes.map((axis) => axis.name);
    surface.horizontalAxis(state.scales[0], across);
    surface.verticalAxis(state.scales[1], up);
  }

  drawGround() {
    const { state, surface } = this;
    const { width, height } = surface.canvas;
    if (width === 0 || height === 0) return;
    const showsMarks = byId("marks").checked;
    const key = [width, height, state.scales, state.summand, showsMarks];
    if (this.ground?.key.every((part, i) => part === key[i])) {
      const { clientWidth, clientHeight } = surface.canvas;
      surface.context.drawImage(this.ground.picture, 0, 0, clientWidth, clientHeight);
      return;
    }
    surface.clipped(() => {
      this.drawHilbertFunction();
      if (state.summand !== null) this.drawSummand();
      if (showsMarks) this.drawMarks();
    });
    const picture = Object.assign(document.createElement("canvas"), { width, height });
    picture.getContext("2d").drawImage(surface.canvas, 0, 0);
    this.ground = { key, picture };
  }

  /** A function from a pixel of the box to the dimension at its centre, and the greatest one. */
  dimensionsByPixel(summand) {
    const { width, height } = this.surface;
    const [xs, ys] = [width, height].map((length, axis) => {
      const scale = this.state.scales[axis];
      return Float64Array.from({ length }, (_, i) => scale.valueAt((i + 0.5) / length));
    });
    const table = dimensions(this.state.contents.module, xs, ys, summand);
    const at = (column, row) =>
      table[(height - 1 - clamp(row, 0, height - 1)) * width + clamp(column, 0, width - 1)];
    return { at, greatest: table.reduce((a, b) => Math.max(a, b)) };
  }

  drawHilbertFunction() {
    const { at, greatest } = this.dimensionsByPixel(null);
    const shades = shadesUpTo(greatest, BLUES);
    const { width, height } = this.surface;
    this.surface.fillBox(bitmap(width, height, (column, row) => shades[at(column, row)]));
    byId("greatest").textContent = Math.max(greatest, 1).toLocaleString("en");
  }

  /** Its support, shaded by its own dimension, with an outline. */
  drawSummand() {
    const { at, greatest } = this.dimensionsByPixel(this.state.summand);
    const shades = shadesUpTo(greatest, ORANGES);
    const colourAt = (column, row) => {
      const here = at(column, row);
      const isOnEdge = [at(column - 1, row), at(column, row + 1)].some((next) => !next !== !here);
      return isOnEdge ? SUMMAND_EDGE : shades[here];
    };
    this.surface.fillBox(bitmap(this.surface.width, this.surface.height, colourAt));
  }

  /** Generators are dots and relations are crosses; of the chosen summand, if there is one. */
  drawMarks() {
    const { state, surface } = this;
    const { generators, relations } = state.contents.module;
    const [dots, crosses] = [generators, relations].map((betti) => {
      const grades = gradesOf(betti, state.summand);
      const places = new Map(); // one for each pixel
      for (let i = 0; i < grades.length; i += 2) {
        const [x, y] = this.placeOf([grades[i], grades[i + 1]]);
        const place = [Math.max(x, surface.left), Math.min(y, surface.top + surface.height)];
        places.set(Math.round(place[0]) * 2 ** 16 + Math.round(place[1]), place);
      }
      return [...places.values()];
    });
    const size = clamp(surface.width / 16 / Math.sqrt(dots.length + crosses.length), 1.25, 3.5);
    const strokes = crosses.flatMap(([x, y]) => [
      [[x - size, y - size], [x + size, y + size]],
      [[x - size, y + size], [x + size, y - size]],
    ]);
    surface.context.globalAlpha = clamp(size / 2.5, 0, 1);
    surface.stroke(strokes, VERMILION, size / 2);
    surface.dots(dots, 0.8 * size, INK);
  }

  drawLine() {
    const { state, surface } = this;
    const track = this.track();
    if (track.length > 0) surface.strokeWithHalo([track], INK, 1.5);
    const alongBar = state.bar ? this.track(state.bar.birth, state.bar.death) : [];
    if (alongBar.length > 0) {
      surface.stroke([alongBar], INK, 7);
      surface.stroke([alongBar], ORANGE, 4);
    }
    for (const handle of this.handles()) surface.marker(handle, 5, "white");
  }

  /** With the edges of the region below it, from which its points come. */
  drawGrade() {
    const surface = this.surface;
    const [x, y] = this.placeOf(this.state.grade);
    const bottom = surface.top + surface.height;
    surface.stroke([[[surface.left, y], [x, y], [x, bottom]]], INK, 1, [3, 3]);
    surface.strokeWithHalo([[[x - 7, y], [x + 7, y]], [[x, y - 7], [x, y + 7]]], INK, 2);
  }
}

/** One handle moved to a place, but kept on its side of the other, so that no slope is negative. */
function turnedHandles([start, end], held, [x, y]) {
  if (held === 0) return [[Math.min(x, end[0]), Math.max(y, end[1])], end];
  return [start, [Math.max(x, start[0]), Math.min(y, start[1])]];
}
