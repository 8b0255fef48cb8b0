// What the three views share: a sharp canvas with axes, the pointer and the keys.

import { FAINT, INK } from "./colours.js";

const FONT = "12px system-ui, sans-serif";
const AXES_MARGINS = { left: 58, right: 10, top: 8, bottom: 38 };
const NO_MARGINS = { left: 0, right: 0, top: 0, bottom: 0 };

export const ARROWS = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowDown: [0, -1],
  ArrowUp: [0, 1],
};

export function byId(id) {
  return document.getElementById(id);
}

export function distance(a, b) {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}

/** A canvas of its own, whose pixels are painted by a function from a column and a row to RGBA. */
export function bitmap(width, height, colourAt) {
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const image = new ImageData(width, height);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const colour = colourAt(column, row);
      const at = 4 * (row * width + column);
      for (let i = 0; i < 4; i++) image.data[at + i] = colour[i];
    }
  }
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

/** A canvas with a box in it. Places are [x, y] in CSS pixels; fractions run right and up. */
export class Surface {
  constructor(canvas) {
    this.canvas = canvas;
    this.context = canvas.getContext("2d");
  }

  /** Clears it, at the size that it has on the screen now. */
  begin({ hasAxes = true, left } = {}) {
    const { canvas, context } = this;
    const margins = hasAxes ? { ...AXES_MARGINS, left: left ?? AXES_MARGINS.left } : NO_MARGINS;
    const ratio = window.devicePixelRatio;
    const width = Math.round(canvas.clientWidth * ratio);
    const height = Math.round(canvas.clientHeight * ratio);
    if (width === canvas.width && height === canvas.height) context.reset();
    else Object.assign(canvas, { width, height });
    context.scale(ratio, ratio);
    context.font = FONT;
    context.lineJoin = "round";
    this.left = margins.left;
    this.top = margins.top;
    this.width = Math.max(canvas.clientWidth - margins.left - margins.right, 1);
    this.height = Math.max(canvas.clientHeight - margins.top - margins.bottom, 1);
  }

  placeOf([across, up]) {
    return [this.left + across * this.width, this.top + (1 - up) * this.height];
  }

  fractionsOf([x, y]) {
    return [(x - this.left) / this.width, 1 - (y - this.top) / this.height];
  }

  /** Runs a function that draws, and keeps what it draws inside the box. */
  clipped(draw) {
    this.context.save();
    this.context.beginPath();
    this.context.rect(this.left, this.top, this.width, this.height);
    this.context.clip();
    draw();
    this.context.restore();
  }

  fillBox(picture) {
    this.context.imageSmoothingEnabled = false;
    this.context.drawImage(picture, this.left, this.top, this.width, this.height);
  }

  /** Each of the paths is a list of places. */
  stroke(paths, colour, width, dashes = []) {
    const context = this.context;
    context.beginPath();
    for (const path of paths) {
      context.moveTo(...path[0]);
      for (const place of path.slice(1)) context.lineTo(...place);
    }
    context.setLineDash(dashes);
    context.strokeStyle = colour;
    context.lineWidth = width;
    context.stroke();
    context.setLineDash([]);
  }

  /** With a white edge, so that it shows on any ground. */
  strokeWithHalo(paths, colour, width) {
    this.stroke(paths, "white", width + 2);
    this.stroke(paths, colour, width);
  }

  dots(places, radius, colour) {
    const context = this.context;
    context.fillStyle = colour;
    for (const [x, y] of places) {
      if (radius <= 1.5) {
        context.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
      } else {
        context.beginPath();
        context.arc(x, y, radius, 0, 2 * Math.PI);
        context.fill();
      }
    }
  }

  /** A dot with a dark rim. */
  marker(place, radius, colour) {
    this.dots([place], radius + 1.5, INK);
    this.dots([place], radius, colour);
  }

  text(text, [x, y], align = "center", widest = this.width) {
    const context = this.context;
    context.textAlign = align;
    context.textBaseline = "middle";
    context.strokeStyle = "white";
    context.lineWidth = 3;
    context.strokeText(text, x, y, widest);
    context.fillStyle = INK;
    context.fillText(text, x, y, widest);
  }

  horizontalAxis(scale, name) {
    this.context.strokeStyle = FAINT;
    this.context.lineWidth = 1;
    this.context.strokeRect(this.left - 0.5, this.top - 0.5, this.width + 1, this.height + 1);
    for (const tick of scale.ticks(this.width / 55)) {
      const [x, y] = this.placeOf([tick.fraction, 0]);
      this.stroke([[[x, y], [x, y + 4]]], INK, 1);
      this.text(tick.text, [x, y + 13]);
    }
    this.text(name, [this.left + this.width / 2, this.top + this.height + 30]);
  }

  verticalAxis(scale, name) {
    for (const tick of scale.ticks(this.height / 45)) {
      const [x, y] = this.placeOf([0, tick.fraction]);
      this.stroke([[[x - 4, y], [x, y]]], INK, 1);
      this.text(tick.text, [x - 6, y], "right", this.left - 21);
    }
    this.context.save();
    this.context.translate(8, this.top + this.height / 2);
    this.context.rotate(-Math.PI / 2);
    this.text(name, [0, 0], "center", this.height);
    this.context.restore();
  }

  pointerPlace(event) {
    const corner = this.canvas.getBoundingClientRect();
    return [event.clientX - corner.left, event.clientY - corner.top];
  }

  /** `begin` is given the place of a press, and returns what to call for each move of the drag. */
  onDrag(begin, end = () => {}) {
    const canvas = this.canvas;
    let move = null;
    canvas.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      canvas.setPointerCapture(event.pointerId);
      move = begin(this.pointerPlace(event));
    });
    canvas.addEventListener("pointermove", (event) => move?.(this.pointerPlace(event)));
    canvas.addEventListener("lostpointercapture", () => {
      move = null;
      end();
    });
  }

  /** `handle` returns whether it used the key, which then does not scroll the page. */
  onKey(handle) {
    this.canvas.addEventListener("keydown", (event) => {
      const isShortcut = event.ctrlKey || event.metaKey || event.altKey;
      if (!isShortcut && handle(event)) event.preventDefault();
    });
  }
}
