// The table of features. Each row has a button, so that the keyboard reaches it.

import { byId } from "./canvas.js";
import { featureColour } from "./colours.js";
import { counted, numberText, roundedText } from "./scales.js";

function centreText({ center, size }) {
  const text = (value) => (size > 0 ? roundedText(value, size / 10) : numberText(value));
  const numbers = center.slice(0, 3).map(text);
  if (center.length > 3) numbers.push("…");
  return `(${numbers.join(", ")})`;
}

// A column is left out if the features lack its field.
const COLUMNS = [
  { title: "score", field: "score", text: (feature) => feature.score.toFixed(3) },
  { title: "p-value", field: "pValue", text: (feature) => numberText(feature.pValue) },
  { title: "center", field: "center", text: centreText },
  { title: "size", field: "size", text: (feature) => numberText(feature.size ?? Infinity) },
  { title: "point", field: "point", text: (feature) => feature.point },
  { title: "summand", field: "summand", text: (feature) => String(feature.summand) },
];

function appended(parent, tag, text = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text }));
}

export class FeatureTable {
  constructor(state) {
    const { rows, total, about } = state.contents.features;
    const columns = COLUMNS.filter(({ field }) => rows.some((row) => row[field] !== null));
    const table = byId("features");
    const header = table.createTHead().insertRow();
    for (const title of ["feature", ...columns.map((column) => column.title)]) {
      appended(header, "th", title);
    }
    const body = table.createTBody();
    this.state = state;
    this.buttons = rows.map((feature, row) => this.addRow(body, columns, feature, row));
    const all = counted(total, "feature");
    const part = `the best ${rows.length} of ${all}`;
    byId("feature-count").textContent = rows.length < total ? part : all;
    byId("feature-hint").textContent = about;
  }

  addRow(body, columns, feature, row) {
    const line = body.insertRow();
    const button = appended(line.insertCell(), "button", String(row));
    button.setAttribute("aria-label", `feature ${row}`);
    button.style.borderLeftColor = featureColour(row);
    for (const column of columns) appended(line, "td", column.text(feature));
    line.addEventListener("click", () => {
      if (this.state.feature === row) this.state.clear();
      else this.state.chooseFeature(row);
    });
    button.addEventListener("keydown", (event) => {
      const next = row + { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (!this.buttons[next]) return;
      event.preventDefault();
      this.buttons[next].focus();
      this.state.chooseFeature(next);
    });
    return button;
  }

  draw() {
    this.buttons.forEach((button, row) => {
      button.setAttribute("aria-pressed", String(row === this.state.feature));
    });
  }
}
