// The barcode of the line, as bars or as a persistence diagram.

import { Surface, byId, distance } from "./canvas.js";
import { BLUE, FAINT, INK, ORANGE } from "./colours.js";
import { axisOfTime, gradeAt } from "./lines.js";
import { LinearScale, clamp, counted } from "./scales.js";

const BARS_AT_ONCE = 40;
const FEWEST_ROWS = 12;
const LARGE_DOTS = 100; // for the longest bars in the diagram
const PICKING_DISTANCE = 14; // pixels
const DIAGRAM_TOP = 0.95; // the height in the diagram of the bars that never end
const BAR_KEYS = { ArrowDown: 1, ArrowUp: -1, PageDown: BARS_AT_ONCE, PageUp: -BARS_AT_ONCE };

export class BarcodeView {
  constructor(state) {
    this.state = state;
    this.surface = new Surface(byId("barcode"));
    this.surface.canvas.addEventListener("click", (event) => {
      const place = this.surface.pointerPlace(event);
      if (this.isDiagram()) this.chooseInDiagram(place);
      else this.chooseInBars(place);
    });
    this.surface.onKey((event) => this.pressKey(event));
  }

  isDiagram() {
    return byId("as-diagram").checked;
  }

  /** The bars come in sheets, the longest first. The sheet with the chosen bar is shown. */
  sheet() {
    const { bars, bar } = this.state;
    const first = BARS_AT_ONCE * Math.floor(Math.max(bars.indexOf(bar), 0) / BARS_AT_ONCE);
    const shown = bars.slice(first, first + BARS_AT_ONCE);
    return { first, shown, rows: Math.max(shown.length, FEWEST_ROWS) };
  }

  fractionOf(time) {
    return clamp(this.scale.fractionOf(time), 0, 1);
  }

  diagramPlace({ birth, death }) {
    const across = Math.min(this.fractionOf(birth), DIAGRAM_TOP);
    return this.surface.placeOf([across, Math.min(this.fractionOf(death), DIAGRAM_TOP)]);
  }

  chooseInDiagram(place) {
    let nearest = null;
    let least = PICKING_DISTANCE;
    for (const bar of this.state.bars) {
      const away = distance(place, this.diagramPlace(bar));
      if (away < least) {
        nearest = bar;
        least = away;
      }
    }
    this.state.chooseBar(nearest);
  }

  chooseInBars(place) {
    const { shown, rows } = this.sheet();
    const [across, up] = this.surface.fractionsOf(place);
    const bar = shown[Math.floor((1 - up) * rows)] ?? null;
    const time = this.scale.valueAt(across);
    const isOnBar = bar !== null && bar.birth <= time && time < bar.death;
    this.state.chooseBar(bar, isOnBar ? time : null);
  }

  pressKey({ key }) {
    const { bars, bar, line } = this.state;
    const along = { ArrowLeft: 0.05, ArrowRight: 0.95 }[key];
    if (along && bar) {
      const [start, end] = [bar.birth, bar.death].map((time) => this.fractionOf(time));
      this.state.chooseGrade(gradeAt(line, this.scale.valueAt(start + along * (end - start))));
      return true;
    }
    if (!(key in BAR_KEYS) || bars.length === 0) return false;
    const place = bar ? bars.indexOf(bar) + BAR_KEYS[key] : 0;
    this.state.chooseBar(bars[clamp(place, 0, bars.length - 1)]);
    return true;
  }

  draw() {
    const { line, contents } = this.state;
    const axis = axisOfTime(line, contents.scaleAxis);
    const name = axis === undefined ? "t" : contents.axes[axis].name;
    const [start, end] = this.state.timeRange();
    if (this.isDiagram()) {
      this.scale = new LinearScale(start, start + (end - start) / DIAGRAM_TOP, 0);
      this.drawDiagram(name);
    } else {
      this.scale = new LinearScale(start, end, 0);
      this.drawBars(name);
    }
  }

  colourOf(bar) {
    return bar.summand === this.state.summand ? ORANGE : BLUE;
  }

  drawBars(name) {
    const { state, surface } = this;
    const { first, shown, rows } = this.sheet();
    surface.begin({ left: 20 });
    const thickness = Math.min((0.65 * surface.height) / rows, 10);
    shown.forEach((bar, row) => {
      const up = 1 - (row + 0.5) / rows;
      const [x, y] = surface.placeOf([this.fractionOf(bar.birth), up]);
      const [end] = surface.placeOf([this.fractionOf(bar.death), up]);
      const right = Math.max(end, x + 1.5);
      if (bar === state.bar) surface.stroke([[[x - 1.5, y], [right + 1.5, y]]], INK, thickness + 3);
      surface.stroke([[[x, y], [right, y]]], this.colourOf(bar), thickness);
      if (bar.death > this.scale.high) {
        surface.stroke([[[right + 2, y - 3], [right + 6, y], [right + 2, y + 3]]], INK, 1.2);
      }
    });
    surface.horizontalAxis(this.scale, `${name} along the line`);
    const all = counted(state.bars.length, "bar");
    const part = `${first + 1} to ${first + shown.length} of ${all}, the longest first`;
    byId("bar-count").textContent = shown.length < state.bars.length ? part : all;
  }

  drawDiagram(name) {
    const { state, surface } = this;
    surface.begin();
    const top = [surface.placeOf([0, DIAGRAM_TOP]), surface.placeOf([1, DIAGRAM_TOP])];
    surface.stroke([[surface.placeOf([0, 0]), surface.placeOf([1, 1])]], FAINT, 1);
    surface.stroke([top], FAINT, 1, [3, 3]);
    surface.text("later or never", surface.placeOf([0.5, (1 + DIAGRAM_TOP) / 2]));
    const places = (bars) => bars.map((bar) => this.diagramPlace(bar));
    surface.dots(places(state.bars.slice(LARGE_DOTS)), 1.5, BLUE);
    surface.dots(places(state.bars.slice(0, LARGE_DOTS)), 2.5, BLUE);
    const ofSummand = state.bars.filter((bar) => bar.summand === state.summand);
    for (const place of places(ofSummand)) surface.marker(place, 2.5, ORANGE);
    if (state.bar) surface.marker(this.diagramPlace(state.bar), 5.5, ORANGE);
    surface.horizontalAxis(this.scale, `birth (${name})`);
    surface.verticalAxis(this.scale, `death (${name})`);
    byId("bar-count").textContent = counted(state.bars.length, "bar");
  }
}
