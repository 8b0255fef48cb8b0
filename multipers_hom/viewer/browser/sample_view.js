// The data: points in the plane or in space, or an image, with what is present and with cycles.

import { Camera } from "./camera.js";
import { ARROWS, Surface, bitmap, byId } from "./canvas.js";
import { FAINT, INK, VERMILION, channelsOf, featureColour, mixed } from "./colours.js";
import { LinearScale, clamp, firstAtOrAbove } from "./scales.js";
import { tightCycle } from "./state.js";

const BALL_COLOUR = "#d6e6f5";
const POINT_COLOUR = "#4a5561";
const VEIL = [120, 175, 225]; // over the pixels that are not present
const ZOOM_STEP = 1.6;
const ZOOM_KEYS = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP };
const TRIPOD_LENGTH = 26; // pixels
const PIXELS_PER_KEY = 15;
const FEW_FACES = 300; // more are drawn without their edges, which take long
const AROUND_A_SQUARE = [0, 1, 3, 2]; // its vertices come in ascending order

function nearestCopy(position, anchor, box) {
  return position.map((coordinate, axis) => {
    const turns = Math.round((coordinate - anchor[axis]) / box[axis]);
    return turns === 0 ? coordinate : coordinate - turns * box[axis];
  });
}

/** A flag for each point or pixel. One may enter at several grades, or at none. */
export function presentAt({ count, entries }, grade) {
  const present = new Uint8Array(count);
  if (entries === null) return present.fill(1);
  const [x, y] = grade ?? [Infinity, Infinity];
  entries.owners.forEach((owner, i) => {
    if (entries.grades[2 * i] <= x && entries.grades[2 * i + 1] <= y) present[owner] = 1;
  });
  return present;
}

export class SampleView {
  constructor(state) {
    this.state = state;
    this.data = state.contents.data;
    this.surface = new Surface(byId("data"));
    this.camera = new Camera(this.data, this.surface);
    this.lastKey = [];
    this.surface.onDrag((start) => {
      const before = this.camera.view;
      return ([x, y]) => this.drag(before, x - start[0], y - start[1]);
    });
    this.surface.onKey((event) => this.pressKey(event));
    byId("zoom-in").addEventListener("click", () => this.zoom(ZOOM_STEP));
    byId("zoom-out").addEventListener("click", () => this.zoom(1 / ZOOM_STEP));
  }

  positionOf(vertex) {
    const { numbers, positions } = this.state.contents.vertices;
    const dimension = this.data.low.length;
    const start = dimension * firstAtOrAbove(numbers, vertex);
    return Array.from(positions.subarray(start, start + dimension));
  }

  /** The corners of a cell. One that crosses a wall of a periodic box has a copy on each side. */
  copiesOf(cell) {
    const corners = cell.map((vertex) => this.positionOf(vertex));
    const box = this.data.box;
    if (box === null) return [corners];
    const copies = corners.map((anchor) => corners.map((one) => nearestCopy(one, anchor, box)));
    return copies.every((copy) => String(copy) === String(corners)) ? [corners] : copies;
  }

  pressKey({ key }) {
    const arrow = ARROWS[key];
    const factor = ZOOM_KEYS[key];
    if (arrow) this.drag(this.camera.view, PIXELS_PER_KEY * arrow[0], -PIXELS_PER_KEY * arrow[1]);
    if (factor) this.zoom(factor);
    return Boolean(arrow || factor);
  }

  drag(view, right, down) {
    this.camera.drag(view, right, down);
    this.draw();
  }

  /** Towards the chosen cycle, if there is one. */
  zoom(factor) {
    const corners = this.state.cycle?.cells.flat().map((vertex) => this.positionOf(vertex)) ?? [];
    const sum = (axis) => corners.reduce((total, corner) => total + corner[axis], 0);
    const mean = this.data.low.map((_, axis) => sum(axis) / corners.length);
    this.camera.magnify(factor, corners.length > 0 ? mean : null);
    this.draw();
  }

  /** Nothing is done if only the line has moved. */
  draw() {
    const { state, surface, data, camera } = this;
    const { clientWidth, clientHeight } = surface.canvas;
    const channel = byId("channel").value;
    const key = [clientWidth, clientHeight, state.grade, state.cycle, camera.view, channel];
    if (key.every((part, i) => part === this.lastKey[i])) return;
    this.lastKey = key;
    const hasAxes = !camera.isInSpace && !data.image;
    surface.begin({ hasAxes });
    this.project = camera.projection();
    const present = presentAt(data, state.grade);
    surface.clipped(() => {
      if (data.image) this.drawImage(present, Number(channel));
      else this.drawPoints(present);
      this.drawCycles();
    });
    if (hasAxes) this.drawAxes();
    if (camera.isInSpace) this.drawTripod();
    surface.canvas.classList.toggle("draggable", camera.isInSpace || camera.view.magnification > 1);
  }

  drawAxes() {
    const { surface, data } = this;
    const [across, up] = [surface.width, surface.height].map((pixels, axis) => {
      const half = pixels / this.camera.pixelsPerUnit() / 2;
      const middle = this.camera.view.centre[axis];
      return new LinearScale(middle - half, middle + half, 0);
    });
    surface.horizontalAxis(across, data.names[0]);
    surface.verticalAxis(up, data.names[1]);
  }

  /** The directions of the three axes, in a corner, each with the last word of its name. */
  drawTripod() {
    const surface = this.surface;
    const x = 2 * TRIPOD_LENGTH;
    const y = surface.height - 1.5 * TRIPOD_LENGTH;
    this.data.names.forEach((name, axis) => {
      const [right, up] = this.camera.turned([0, 1, 2].map((i) => (i === axis ? 1 : 0)));
      const at = (length) => [x + length * right, y - length * up];
      surface.stroke([[at(0), at(TRIPOD_LENGTH)]], POINT_COLOUR, 1);
      surface.text(name.split(" ").at(-1), at(TRIPOD_LENGTH + 8));
    });
  }

  /** The row of the cluster in whose colour a point is drawn, or -1. */
  clusterOf(point) {
    const { feature, summand } = this.state;
    const cluster = this.data.clusters?.[point] ?? -1;
    return summand === null || cluster === feature ? cluster : -1;
  }

  drawPoints(present) {
    const { state, surface, data } = this;
    const absent = [];
    const byCluster = new Map([[-1, []]]);
    for (let point = 0; point < data.count; point++) {
      const place = this.project(data.positions, point);
      const cluster = this.clusterOf(point);
      if (!byCluster.has(cluster)) byCluster.set(cluster, []);
      (present[point] ? byCluster.get(cluster) : absent).push(place);
    }
    if (data.hasBalls && state.grade) {
      const radius = this.camera.pixelsPerUnit() * state.grade[state.contents.scaleAxis];
      const widest = surface.width + surface.height;
      surface.dots([...byCluster.values()].flat(), clamp(radius, 0, widest), BALL_COLOUR);
    }
    const size = clamp(50 * Math.sqrt(this.camera.view.magnification / data.count), 0.7, 3);
    surface.dots(absent, 0.8 * size, FAINT);
    for (const [cluster, places] of byCluster) {
      surface.dots(places, size, cluster < 0 ? POINT_COLOUR : featureColour(cluster));
    }
  }

  /** Three channels are shown as colours; of any other number, one as shades of grey. */
  drawImage(present, channel) {
    const { width, height, stride, channels, pixels } = this.data.image;
    const shown = channels === 3 ? [0, 1, 2] : [channel, channel, channel];
    const picture = bitmap(width, height, (column, row) => {
      const pixel = row * width + column;
      const colour = shown.map((i) => pixels[pixel * channels + i]);
      if (!present[pixel]) return mixed(colour, VEIL, 0.7);
      const cluster = this.clusterOf(pixel);
      if (cluster < 0) return [...colour, 255];
      return mixed(colour, channelsOf(featureColour(cluster)), 0.6);
    });
    const [x, y] = this.project([-0.5, -0.5], 0);
    const side = stride * this.camera.pixelsPerUnit();
    this.surface.context.imageSmoothingEnabled = false;
    this.surface.context.drawImage(picture, x, y, side * width, side * height);
  }

  /** The chosen cycle; or, while nothing is chosen, those of the leading features. */
  drawCycles() {
    const { cycle, feature, summand, grade, contents } = this.state;
    const colour = feature === null ? VERMILION : featureColour(feature);
    if (cycle) this.drawCycle(cycle, colour, feature);
    if (summand !== null || grade !== null || !contents.features) return;
    contents.features.rows.slice(0, contents.features.leading).forEach((leading, row) => {
      this.drawCycle(tightCycle(leading), featureColour(row), row);
    });
  }

  /** A feature also gets the number of its row, so that colour is not all that tells them apart. */
  drawCycle({ cells }, colour, row) {
    const surface = this.surface;
    const copies = cells.flatMap((cell) => this.copiesOf(cell));
    const shapes = copies.map((corners) => corners.map((corner) => this.project(corner, 0)));
    if (shapes.length === 0) return;
    surface.context.lineCap = "round";
    if (shapes[0].length === 1) shapes.forEach(([place]) => surface.marker(place, 5, colour));
    else if (shapes[0].length === 2) surface.strokeWithHalo(shapes, colour, 2.5);
    else this.drawFaces(shapes, colour);
    if (row === null) return;
    const [x, y] = shapes.flat().reduce((top, place) => (place[1] < top[1] ? place : top));
    const label = [x, Math.max(y - 16, surface.top + 11)];
    surface.dots([label], 10, colour);
    surface.dots([label], 8, "white");
    surface.text(String(row), label);
  }

  drawFaces(shapes, colour) {
    const context = this.surface.context;
    const areSquares = this.data.isCubical && shapes[0].length === 4;
    context.save();
    context.fillStyle = colour;
    context.strokeStyle = INK;
    context.lineWidth = 0.5;
    context.globalAlpha = 0.3;
    for (const corners of shapes) {
      const outline = areSquares ? AROUND_A_SQUARE.map((i) => corners[i]) : corners;
      context.beginPath();
      for (const place of outline) context.lineTo(...place);
      context.closePath();
      context.fill();
      if (shapes.length <= FEW_FACES) context.stroke();
    }
    context.restore();
  }
}
