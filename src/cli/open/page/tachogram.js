// One recording's RR intervals, with its events, phases and epochs.

import { LEFT, Plot, extent } from "/plot.js";
import * as api from "./api.js";
import { h } from "./dom.js";
import { redraw, state } from "./store.js";
import { countOf, sentence, someOf } from "./words.js";

/** @import {Recording, Tachogram} from "./api.js" */

const PHASE_COLOURS = ["#9cc9e3", "#c9dfa8"];
const EPOCH_COLOURS = ["#0072b230", "#0072b218"];
const LOST_EPOCH = "#d55e0040";
const EVENT = "#7b3294";
const LEGEND = "Purple lines are events, and bars are phases. Epochs are blue, or orange where they do not fit.";
/** Pixels above and below the axes, and the rows of the phases and the events above them. */
const MARGINS = /** @type {[number, number]} */ ([36, 18]);
const PHASE_ROW = [17, 33];
const EVENT_BASELINE = 11;
const LONGEST_IN_MINUTES_S = 3 * 3600;
/** This share of the intervals may lie off the scale at either end, so that artefacts do not flatten the rest. */
const OFF_SCALE = 0.003;

/** @type {{of: string, check: api.Check | null, series: Tachogram | null, fault: string}} */
let loaded = { of: "", check: null, series: null, fault: "" };

/**
 * Each check may have read other beats or events. Until they come, the same recording's earlier ones stay.
 * @param {Recording} recording
 */
function load({ id, file, name }) {
  const of = `${file} ${name}`;
  if (loaded.of === of && loaded.check === state.check) return;
  const loading = (loaded = { of, check: state.check, series: loaded.of === of ? loaded.series : null, fault: "" });
  api
    .tachogram(id)
    .then((series) => Object.assign(loading, { series }))
    .catch((error) => Object.assign(loading, { fault: error.message }))
    .finally(redraw);
}

/** @param {Recording} recording */
export function tachogram(recording) {
  load(recording);
  const { name, phases, epochs } = recording;
  const spans = phases.map(({ name, from, to }) => `${name} from ${Math.round(from)} to ${Math.round(to)} s`);
  const label = `The RR intervals of ${name}, with ${countOf(epochs.length, "epoch")}. ${someOf(spans)}`;
  return h(
    "figure",
    {},
    h("canvas", { id: "tachogram", role: "img", "aria-label": label }),
    h("figcaption", { class: "quiet" }, loaded.fault ? sentence(loaded.fault) : LEGEND),
  );
}

/** @param {number[]} intervals */
function scaleOf(intervals) {
  const sorted = intervals.filter(Number.isFinite).sort((one, other) => one - other);
  const skipped = Math.floor(OFF_SCALE * sorted.length);
  return extent(sorted.slice(skipped, sorted.length - skipped));
}

/** @param {Recording | undefined} recording */
export function paintTachogram(recording) {
  const canvas = document.getElementById("tachogram");
  if (!recording || !(canvas instanceof HTMLCanvasElement)) return;
  const { t, rr, events } = loaded.series ?? { t: [], rr: [], events: [] };
  const seconds = Math.max(recording.seconds, t.at(-1) ?? 1);
  const [unit, unitSeconds] = seconds > LONGEST_IN_MINUTES_S ? ["h", 3600] : ["min", 60];
  const intervals = rr.map((interval) => interval ?? NaN);
  const plot = new Plot(canvas, [0, seconds / unitSeconds], scaleOf(intervals), MARGINS);
  if (!loaded.series) return;
  plot.axes(unit, "RR, ms");
  // The axis is labelled; from here on, times are in seconds.
  plot.xs = [0, seconds];
  recording.epochs.forEach(({ from, to, fits }, index) => {
    if (to > from) plot.shade([from, to], fits ? EPOCH_COLOURS[index % 2] : LOST_EPOCH);
  });
  paintPhases(plot, recording.phases);
  plot.line(
    0,
    t.length,
    (i) => t[i],
    (i) => intervals[i],
  );
  paintEvents(plot, events);
}

/**
 * @param {Plot} plot
 * @param {api.Period[]} phases
 */
function paintPhases(plot, phases) {
  const [top, bottom] = PHASE_ROW;
  phases.forEach(({ name, from, to }, index) => {
    plot.shade([from, to], PHASE_COLOURS[index % 2], top, bottom);
    const left = Math.max(plot.x(from), LEFT) + 3;
    const text = shortened(plot, name, plot.x(to) - left);
    plot.text(text, left, bottom - 4);
  });
}

/**
 * @param {Plot} plot
 * @param {Tachogram["events"]} events
 */
function paintEvents(plot, events) {
  events.forEach(({ t, label }, index) => {
    plot.shade([t, t], EVENT, 0, PHASE_ROW[0]);
    plot.shade([t, t], `${EVENT}66`);
    const left = plot.x(t) + 3;
    const right = index + 1 < events.length ? plot.x(events[index + 1].t) : plot.right;
    plot.text(shortened(plot, label, right - left), left, EVENT_BASELINE);
  });
}

/**
 * As much of a text as fits a width in pixels.
 * @param {Plot} plot
 * @param {string} text
 * @param {number} width
 */
function shortened({ pen }, text, width) {
  for (let length = text.length; length >= Math.min(text.length, 3) && length > 0; length--) {
    const part = length < text.length ? `${text.slice(0, length)}…` : text;
    if (pen.measureText(part).width <= width) return part;
  }
  return "";
}
