// From positions in the data to places on the canvas. A drag turns space, and moves a plane.

import { clamp } from "./scales.js";

const RADIANS_PER_PIXEL = 0.01;
const MOST_MAGNIFICATION = 1000;

export class Camera {
  constructor({ low, high, image }, surface) {
    this.surface = surface;
    this.isInSpace = low.length === 3;
    this.isImage = image !== null; // whose rows run down
    this.sides = low.map((least, axis) => high[axis] - least);
    this.middle = low.map((least, axis) => (least + high[axis]) / 2);
    // It is replaced and never changed, so a view can tell whether it must draw again.
    this.view = { centre: this.middle, magnification: 1, azimuth: 0.5, elevation: 0.6 };
  }

  /** The same along every axis. */
  pixelsPerUnit() {
    const { width, height } = this.surface;
    let fitting = Math.min(width / this.sides[0], height / this.sides[1]);
    if (this.isInSpace) fitting = (1.15 * Math.min(width, height)) / Math.hypot(...this.sides);
    else if (!this.isImage) fitting *= 0.94;
    return (Number.isFinite(fitting) ? fitting : 1) * this.view.magnification;
  }

  /** How far right and how far up a vector points on the screen. */
  turned([x, y, z]) {
    if (!this.isInSpace) return [x, this.isImage ? -y : y];
    const { azimuth, elevation } = this.view;
    const away = x * Math.sin(azimuth) + y * Math.cos(azimuth);
    return [
      x * Math.cos(azimuth) - y * Math.sin(azimuth),
      z * Math.cos(elevation) + away * Math.sin(elevation),
    ];
  }

  /** A function from a flat list of positions and a row of it to a place on the canvas. */
  projection() {
    const scale = this.pixelsPerUnit();
    const [x, y] = this.surface.placeOf([0.5, 0.5]);
    const centre = this.view.centre;
    return (positions, row) => {
      const offset = centre.map((middle, axis) => positions[centre.length * row + axis] - middle);
      const [right, up] = this.turned(offset);
      return [x + scale * right, y - scale * up];
    };
  }

  /** From the view in which the drag began, by a number of pixels. */
  drag(view, right, down) {
    if (this.isInSpace) {
      const azimuth = view.azimuth + RADIANS_PER_PIXEL * right;
      const elevation = clamp(view.elevation + RADIANS_PER_PIXEL * down, -Math.PI / 2, Math.PI / 2);
      this.view = { ...view, azimuth, elevation };
    } else if (view.magnification > 1) {
      const moved = this.turned([right, -down]);
      const centre = view.centre.map((middle, i) => middle - moved[i] / this.pixelsPerUnit());
      this.view = { ...view, centre };
    }
  }

  /** About a position, or for null about the present centre. At the least, all the data shows. */
  magnify(factor, position) {
    const magnification = Math.min(this.view.magnification * factor, MOST_MAGNIFICATION);
    if (magnification < 1.01) this.view = { ...this.view, magnification: 1, centre: this.middle };
    else this.view = { ...this.view, magnification, centre: position ?? this.view.centre };
  }
}
