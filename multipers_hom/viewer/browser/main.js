// Builds the views and links them.

import { BarcodeView } from "./barcode_view.js";
import { byId } from "./canvas.js";
import { unpack } from "./contents.js";
import { FeatureTable } from "./feature_table.js";
import { PlaneView } from "./plane_view.js";
import { Readouts } from "./readouts.js";
import { SampleView } from "./sample_view.js";
import { State } from "./state.js";

function fillIn({ title, notes, axes, data, features }) {
  document.title = title;
  byId("title").textContent = title;
  byId("notes").textContent = notes.join(" ");
  axes.forEach((axis, i) => {
    byId(`quantiles-${i}-name`).textContent = axis.name;
    byId(`quantiles-${i}`).disabled = axis.quantiles === null;
  });
  byId("whole-range-label").hidden = axes.every((axis) => axis.high === axis.highest);
  byId("data-panel").hidden = data === null;
  byId("feature-panel").hidden = features === null;
  byId("turning").hidden = data?.low.length !== 3;
  if (data?.image) byId("absence").textContent = "blue";
  const channels = data?.image?.channels ?? 1;
  for (let i = 0; i < channels; i++) byId("channel").add(new Option(`channel ${i}`, i));
  byId("channel").hidden = channels === 1 || channels === 3;
  document.querySelector("main").hidden = false;
}

function linkControls(state) {
  const setScales = () => {
    const inQuantiles = [0, 1].map((axis) => byId(`quantiles-${axis}`).checked);
    state.setScales(inQuantiles, byId("whole-range").checked);
  };
  for (const id of ["quantiles-0", "quantiles-1", "whole-range"]) {
    byId(id).addEventListener("change", setScales);
  }
  for (const id of ["marks", "as-bars", "as-diagram", "channel"]) {
    byId(id).addEventListener("change", () => state.onChange());
  }
  byId("clear").addEventListener("click", () => state.clear());
  document.addEventListener("keydown", ({ key }) => {
    if (key === "Escape") state.clear();
  });
}

async function start() {
  const contents = await unpack(JSON.parse(byId("contents").textContent));
  fillIn(contents);
  const state = new State(contents);
  const views = {
    plane: new PlaneView(state),
    barcode: new BarcodeView(state),
    readouts: new Readouts(state),
  };
  if (contents.data) views.sample = new SampleView(state);
  if (contents.features) views.table = new FeatureTable(state);
  state.onChange = () => Object.values(views).forEach((view) => view.draw());
  linkControls(state);
  state.onChange();
  new ResizeObserver(() => state.onChange()).observe(byId("plane"));
  return { state, views };
}

// For the browser's console and for tests: a promise of the state and the views.
window.explorer = start();
window.explorer.catch((error) => {
  byId("notes").textContent = `This page needs a browser from 2023 or later. ${error}`;
});
