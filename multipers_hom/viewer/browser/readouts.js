// The words beside the pictures, and the fields in which a line can be typed.
// Text is only ever set as textContent, so a user's label cannot become markup.

import { byId } from "./canvas.js";
import { dimensions, gradesOf } from "./hilbert.js";
import { isLine } from "./lines.js";
import { presentAt } from "./sample_view.js";
import { counted, firstAtOrAbove, numberText } from "./scales.js";

const MOST_LISTED_CELLS = 200;
const LINE_FIELDS = ["point", "direction"];

function choiceText({ bar, feature, summand, cycle, contents }) {
  if (summand === null) return "Choose a bar to see its summand, or a grade to see its dimension.";
  const generators = gradesOf(contents.module.generators, summand).length / 2;
  const relations = gradesOf(contents.module.relations, summand).length / 2;
  const size = `${counted(generators, "generator")} and ${counted(relations, "relation")}`;
  if (bar === null && feature === null) return `Summand ${summand} has no bar on this line.`;
  const chosen = bar
    ? `The bar from ${numberText(bar.birth)} to ${numberText(bar.death)}`
    : `Feature ${feature}`;
  const ofCycle = cycle ? ` Its cycle has ${counted(cycle.cells.length, "cell")}.` : "";
  return `${chosen} lies in summand ${summand}, which has ${size}.${ofCycle}`;
}

function gradeText({ grade, contents }) {
  if (grade === null) return "";
  const { axes, module, data } = contents;
  const where = axes.map((axis, i) => `${axis.name} = ${numberText(grade[i])}`).join(" and ");
  const [dimension] = dimensions(module, [grade[0]], [grade[1]]);
  const text = `At ${where} the dimension is ${dimension.toLocaleString("en")}`;
  if (!data?.entries) return `${text}.`;
  const present = presentAt(data, grade).reduce((sum, flag) => sum + flag, 0);
  const all = counted(data.count, data.isCubical ? "pixel" : "point");
  return `${text}. Present there: ${present.toLocaleString("en")} of the ${all} drawn.`;
}

/** For data without coordinates, whose cycles cannot be drawn. */
function cellsText({ cycle, contents }) {
  if (!cycle || contents.data) return "";
  const { numbers, names } = contents.vertices;
  const nameOf = (vertex) => (names ? names[firstAtOrAbove(numbers, vertex)] : vertex);
  const first = cycle.cells.slice(0, MOST_LISTED_CELLS);
  const listed = first.map((cell) => `(${cell.map(nameOf).join(", ")})`);
  if (listed.length < cycle.cells.length) listed.push("…");
  return `Cells, by their vertices: ${listed.join(" ")}`;
}

function typedPair(id) {
  const words = byId(id).value.split(",");
  return words.length === 2 ? words.map((word) => (word.trim() ? Number(word) : NaN)) : [NaN];
}

export class Readouts {
  constructor(state) {
    this.state = state;
    this.shownLine = null;
    for (const id of LINE_FIELDS) byId(id).addEventListener("change", () => this.takeTypedLine());
  }

  takeTypedLine() {
    const line = { point: typedPair("point"), direction: typedPair("direction") };
    byId("line-error").hidden = isLine(line);
    if (isLine(line)) this.state.setLine(line);
  }

  draw() {
    const state = this.state;
    byId("choice").textContent = choiceText(state);
    byId("grade").textContent = gradeText(state);
    byId("cells").textContent = cellsText(state);
    byId("clear").disabled = state.summand === null && state.grade === null;
    if (state.line === this.shownLine) return;
    this.shownLine = state.line;
    for (const id of LINE_FIELDS) byId(id).value = state.line[id].join(", ");
    byId("line-error").hidden = true;
  }
}
