// The page's parts, and what the mouse and the keyboard do to them.

import { ACTIONS, snapped } from "./actions.js";
import * as api from "./api.js";
import * as draw from "./draw.js";
import { valueAt } from "./plot.js";
import { State, holds } from "./state.js";

/** @import {Action, Change} from "./actions.js" */
/** @import {Span, Summary} from "./api.js" */

/** Within so many pixels, the pointer is on a beat or a boundary, and has not moved. */
const NEAR = 5;
const KEY_NAMES = new Map([
  ["ArrowLeft", "←"],
  ["ArrowRight", "→"],
]);
const KIND_NAMES = ["", ", a gap", ", flagged by correction", ", reviewed", ", an ectopic beat", ", in noise"];
const MEASURES = [
  ["hr", "HR", "bpm"],
  ["sdnn", "SDNN", "ms"],
  ["rmssd", "RMSSD", "ms"],
  ["lf", "LF", "ms²"],
  ["hf", "HF", "ms²"],
];

const part = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const canvas = (/** @type {string} */ id) => /** @type {HTMLCanvasElement} */ (part(id));
const epochs = /** @type {HTMLSelectElement} */ (part("epochs"));

/** @type {State | null} */
let shown = null;
let queue = Promise.resolve();
let [frame, isFetchingEcg] = [0, false];

/**
 * @param {string} tag
 * @param {(string | Node)[]} children Text stays text.
 */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** @param {string} text */
function say(text, isError = false) {
  part("message").textContent = text.charAt(0).toUpperCase() + text.slice(1);
  part("message").classList.toggle("notice", isError);
}

const complain = (/** @type {Error} */ error) => say(`${error.message}.`, true);

/**
 * One thing at a time, so that each key acts on what the last one left.
 * @param {() => Promise<void>} work
 */
function inTurn(work) {
  queue = queue.then(work).catch(complain).finally(redraw);
}

/** @param {(state: State) => Change | void} action */
const perform = (action) =>
  inTurn(async () => {
    const state = shown;
    say("");
    const change = state && action(state);
    if (!state || !change) return;
    const { id } = state.recording.summary;
    state.recording = await (change === "undo" ? api.recording(id, "undo") : api.recording(id, "edit", change));
    describe(state);
    say("Saved.");
  });

/** @param {number} id */
const open = (id) =>
  inTurn(async () => {
    say("Reading…");
    shown = new State(await api.recording(id, "recording"));
    shown.epoch = Math.max(
      shown.recording.epochs.findIndex(({ status }) => status === "ok"),
      0,
    );
    history.replaceState(null, "", `#token=${api.place().get("token")}&recording=${id}`);
    describe(shown);
    say("");
  });

/** @param {Summary} summary */
function listed({ id, label, correctedPct, gapPct, leftOut, edits }) {
  const counts = [leftOut ? `; epochs left out: ${leftOut}` : "", edits ? `; edits: ${edits}` : ""].join("");
  const button = element(
    "button",
    label,
    element("small", `${correctedPct.toFixed(2)}% corrected, ${gapPct.toFixed(2)}% gap${counts}`),
  );
  button.id = `recording-${id}`;
  button.addEventListener("click", () => open(id));
  return button;
}

/** @param {State} state */
function describe(state) {
  const { summary, hasEcg, isPulse, edits } = state.recording;
  const button = part(`recording-${summary.id}`);
  document.querySelector("[aria-current]")?.removeAttribute("aria-current");
  button.setAttribute("aria-current", "true");
  button.replaceChildren(...listed(summary).childNodes);
  part("name").replaceChildren(`${summary.label} `, element("small", summary.file));
  canvas("ecg").hidden = !hasEcg;
  canvas("ecg").setAttribute("aria-label", isPulse ? "The pulse wave" : "The ECG");
  const times = (/** @type {(number | null)[]} */ ...all) =>
    all.flatMap((time) => (time === null ? [] : `${time.toFixed(3)} s`));
  part("edits").replaceChildren(
    ...edits.map(({ kind, at, to }) => element("li", `${kind} ${times(at, to).join(" to ")}`)),
  );
  epochs.replaceChildren();
  for (const { name } of state.recording.epochs) epochs.append(element("option", name));
  chooseEpoch(state, Math.min(state.epoch, epochs.length - 1));
}

/**
 * @param {State} state
 * @param {number} index
 */
function chooseEpoch(state, index) {
  const { recording } = state;
  const { status, values } = recording.epochs[index];
  [state.epoch, epochs.selectedIndex, state.spectrum] = [index, index, null];
  const known = MEASURES.filter(([key]) => values[key] !== null);
  const measures = known.map(([key, name, unit]) => `${name} ${values[key]?.toFixed(1)} ${unit}`);
  part("measures").textContent = status === "ok" ? measures.join(", ") : `Left out: ${status}`;
  if (status !== "ok") return;
  api.spectrum(recording.summary.id, index).then((spectrum) => {
    if (state.epoch === index && state.recording === recording) state.spectrum = spectrum;
    redraw();
  }, complain);
}

/** @param {State} state */
async function fetchEcg(state) {
  const [from, to] = state.ecgView();
  if (isFetchingEcg || (state.ecg && holds(state.ecg.span, from) && holds(state.ecg.span, to))) return;
  isFetchingEcg = true;
  /** @type {Span} */
  const span = [from - 20, to + 20];
  const points = await api.ecg(state.recording.summary.id, span).catch(complain);
  [state.ecg, isFetchingEcg] = [{ span, points: points ?? new Float64Array() }, false];
  redraw();
}

function redraw() {
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(() => {
    if (!shown) return;
    const { beats, hasEcg } = shown.recording;
    for (const name of /** @type {const} */ (["overview", "tachogram", "spectrum"])) draw[name](canvas(name), shown);
    if (hasEcg) {
      draw.ecg(canvas("ecg"), shown);
      fetchEcg(shown);
    }
    const beat = shown.beat();
    const interval = Number.isNaN(beats.intervals[beat]) ? "no interval" : `RR ${beats.intervals[beat].toFixed(1)} ms`;
    part("selection").textContent = shown.stretch
      ? `Segment from ${shown.stretch.map((time) => time.toFixed(3)).join(" to ")} s`
      : `Beat at ${beats.times[beat].toFixed(3)} s: ${interval}${KIND_NAMES[beats.kinds[beat]]}`;
  });
}

/**
 * @param {State} state
 * @param {number} time
 * @param {number} reach How near a beat must be to be hit, in seconds.
 */
function click(state, time, reach) {
  const nearest = state.recording.beats.times[state.beat(time)];
  [state.cursor, state.stretch] = [Math.abs(nearest - time) <= reach ? nearest : time, null];
  const all = state.recording.epochs;
  const index = all.findIndex(({ span }) => holds(span, time));
  if (index >= 0 && !holds(all[state.epoch].span, time)) chooseEpoch(state, index);
}

/**
 * @param {HTMLCanvasElement} own
 * @param {(state: State) => Span} viewOf
 * @param {"shift" | "move"} kind What dragging a line or a mark there does.
 * @param {(state: State, time: number) => number | undefined} handleAt
 */
function listen(own, viewOf, kind, handleAt) {
  /** @type {{time: number, reach: number, handle?: number, hasMoved: boolean, view: Span} | null} */
  let press = null;
  own.addEventListener("pointerdown", (event) => {
    if (!shown || event.button !== 0) return;
    const view = viewOf(shown);
    const [time, beside] = [0, NEAR].map((by) => valueAt(own, view, event.offsetX + by));
    const [reach, handle] = [beside - time, handleAt(shown, time)];
    const isOnHandle = handle !== undefined && Math.abs(handle - time) <= reach;
    press = { time, reach, view, handle: isOnHandle ? handle : undefined, hasMoved: false };
    own.setPointerCapture(event.pointerId);
  });
  own.addEventListener("pointermove", (event) => {
    if (!shown || !press) return;
    const time = valueAt(own, press.view, event.offsetX);
    press.hasMoved ||= Math.abs(time - press.time) > press.reach;
    if (!press.hasMoved) return;
    if (press.handle === undefined) shown.stretch = [Math.min(time, press.time), Math.max(time, press.time)];
    else shown.dragged = time;
    redraw();
  });
  own.addEventListener("pointerup", () => {
    const ended = press;
    press = null;
    perform((state) => {
      const to = state.dragged;
      state.dragged = null;
      if (ended && !ended.hasMoved) click(state, ended.time, ended.reach);
      if (ended?.handle === undefined || to === null) return undefined;
      state.stretch = null;
      state.cursor = kind === "move" ? snapped(state, to) : to;
      return { [kind]: ended.handle, to: state.cursor };
    });
  });
  // The first click has put the cursor there, and may have moved the ECG's view since.
  let clicked = 0;
  own.addEventListener("mousedown", (event) => {
    if (shown && event.detail === 1) clicked = valueAt(own, viewOf(shown), event.offsetX);
  });
  own.addEventListener("dblclick", () => perform((state) => ({ add: (state.cursor = snapped(state, clicked)) })));
  const scroll = (/** @type {WheelEvent} */ event) => {
    if (!shown) return;
    event.preventDefault();
    const [from, to] = viewOf(shown);
    const sideways = event.shiftKey ? event.deltaX + event.deltaY : event.deltaX;
    shown.show([from, to]);
    if (event.shiftKey || Math.abs(sideways) > Math.abs(event.deltaY))
      shown.centre((from + to) / 2 + (sideways / own.clientWidth) * (to - from));
    else shown.zoom(Math.exp(event.deltaY / 400), valueAt(own, [from, to], event.offsetX));
    redraw();
  };
  own.addEventListener("wheel", scroll, { passive: false });
}

/** @param {PointerEvent} event */
function pan(event) {
  if (!shown || event.buttons !== 1) return;
  const time = valueAt(canvas("overview"), shown.whole(), event.offsetX);
  shown.centre(time);
  shown.choose(shown.beat(time));
  redraw();
}

/** @param {Action} action */
function tool({ name, keys, run }) {
  const button = element("button", `${name} `, element("kbd", KEY_NAMES.get(keys[0]) ?? keys[0]));
  button.addEventListener("click", (event) => perform((state) => run(state, event.shiftKey)));
  return button;
}

/** @param {KeyboardEvent} event */
function pressed(event) {
  const isCommand = event.ctrlKey || event.metaKey;
  const key = isCommand && event.key === "z" ? "u" : event.key;
  const action = ACTIONS.find(({ keys }) => keys.includes(key));
  if (!action || event.altKey || (isCommand && event.key !== "z")) return;
  event.preventDefault();
  perform((state) => action.run(state, event.shiftKey));
}

listen(
  canvas("tachogram"),
  (state) => state.view,
  "shift",
  // A drag from the very edge is meant as a stretch.
  (state, time) => [state.nearestBoundary(time)].find((edge) => edge !== undefined && !state.whole().includes(edge)),
);
listen(
  canvas("ecg"),
  (state) => state.ecgView(),
  "move",
  (state, time) => state.recording.beats.times[state.beat(time)],
);
canvas("overview").addEventListener("pointerdown", pan);
canvas("overview").addEventListener("pointermove", pan);
epochs.addEventListener("change", () => perform((state) => chooseEpoch(state, epochs.selectedIndex)));
part("tools").append(...ACTIONS.map(tool));
addEventListener("keydown", pressed);
addEventListener("resize", redraw);

inTurn(async () => {
  const study = await api.study();
  document.title = `Review: ${study.title}`;
  part("title").textContent = study.title;
  part("saved-in").textContent = study.savedIn;
  part("simulated").hidden = !study.simulated;
  part("failed").hidden = study.failed.length === 0;
  for (const text of study.failed) part("failed").append(element("li", text));
  for (const summary of study.recordings) part("recordings").append(element("li", listed(summary)));
  const last = study.recordings.find(({ id }) => String(id) === api.place().get("recording"));
  open((last ?? study.recordings[0]).id);
});
