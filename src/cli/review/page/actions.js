// What a button or a key does. An action changes the view, or returns an edit.

import { KIND, firstAfter, holds } from "./state.js";

/** @import {Span} from "./api.js" */
/** @import {State} from "./state.js" */
/** @typedef {Record<string, number> | "undo"} Change */
/** @typedef {{name: string, keys: string[], run: (state: State, shift: boolean) => Change | void}} Action */

const NUDGE_S = 0.004;
/** A beat that is put by eye goes to the ECG's peak within this. */
const SNAP_S = 0.04;

/**
 * @param {State} state
 * @param {number} time
 */
export function snapped({ ecg, recording }, time) {
  // A pulse is timed on its upstroke, so a peak would be the wrong place.
  if (recording.isPulse) return time;
  const near = [];
  for (let i = 0; ecg && i < ecg.points.length; i += 2) {
    const [at, value] = ecg.points.subarray(i, i + 2);
    if (Math.abs(at - time) < 5 * SNAP_S && !Number.isNaN(value)) near.push({ at, value });
  }
  const level = near.map(({ value }) => value).sort((a, b) => a - b)[near.length >> 1];
  const close = near.filter(({ at }) => Math.abs(at - time) <= SNAP_S);
  return close.sort((a, b) => Math.abs(b.value - level) - Math.abs(a.value - level)).at(0)?.at ?? time;
}

const chosenTime = (/** @type {State} */ state) => state.recording.beats.times[state.beat()];

/**
 * The beat to edit. While a stretch is chosen, the user cannot mean one beat.
 * @param {State} state
 */
function oneBeat(state) {
  if (state.stretch) throw new Error("a segment is selected: press x to exclude it, or click one beat");
  if (!holds(state.view, state.cursor)) throw new Error("the selected beat is out of view: click one first");
  return chosenTime(state);
}

/**
 * The chosen stretch, or else the chosen interval with any beside it that are of these kinds.
 * @param {State} state
 * @param {number[]} [among]
 * @returns {Span}
 */
function chosenSpan(state, among = []) {
  const { times, kinds } = state.recording.beats;
  const joins = (/** @type {number} */ beat) => among.includes(kinds[beat]) && among.includes(kinds[beat + 1]);
  let first = Math.max(state.beat(), 1);
  let last = first;
  while (first > 1 && joins(first - 1)) first--;
  while (last + 1 < kinds.length && joins(last)) last++;
  return state.stretch ?? [times[first - 1], times[last]];
}

/** @type {(by: number) => Action["run"]} */
const step = (by) => (state, extend) => {
  const from = chosenTime(state);
  const anchor = state.stretch?.find((end) => end !== from) ?? from;
  state.choose(state.beat() + by);
  const isStretch = extend && anchor !== state.cursor;
  state.stretch = isStretch ? [Math.min(anchor, state.cursor), Math.max(anchor, state.cursor)] : null;
};

/** @type {(by: number) => Action["run"]} */
const seek = (by) => (state) => {
  const { kinds } = state.recording.beats;
  const isFlagged = (/** @type {number} */ beat) => kinds[beat] !== KIND.normal && kinds[beat] !== KIND.reviewed;
  let beat = state.beat() + by;
  while (beat > 0 && beat < kinds.length && !(isFlagged(beat) && (beat === 1 || !isFlagged(beat - 1)))) beat += by;
  if (beat <= 0 || beat >= kinds.length) throw new Error("there is no other flagged beat in that direction");
  state.choose(beat);
  state.centre(state.cursor, Math.min(state.view[1] - state.view[0], 30));
  state.stretch = null;
};

/** @type {(factor: number) => Action["run"]} */
const zoom = (factor) => (state) =>
  state.zoom(factor, holds(state.view, state.cursor) ? state.cursor : (state.view[0] + state.view[1]) / 2);

/** @type {(by: number) => Action["run"]} */
const page = (by) => (state) => {
  const [from, to] = state.view;
  state.centre((from + to) / 2 + 0.9 * by * (to - from));
  state.choose(state.beat((state.view[0] + state.view[1]) / 2));
};

/** @type {(by: number) => Action["run"]} */
const nudge = (by) => (state) => {
  const from = oneBeat(state);
  state.cursor = from + by;
  return { move: from, to: from + by };
};

/** @type {Action["run"]} Where the user clicked between two beats, or else halfway through the chosen interval. */
function add(state) {
  const { times } = state.recording.beats;
  const after = Math.max(firstAfter(times, state.cursor - 1e-6), 1);
  const isOnBeat = Math.abs(oneBeat(state) - state.cursor) < 1e-6;
  state.cursor = snapped(state, isOnBeat ? (times[after - 1] + times[after]) / 2 : state.cursor);
  return { add: state.cursor };
}

/** @type {(name: string, kinds?: number[]) => Action["run"]} */
const onStretch = (name, kinds) => (state) => {
  const [from, to] = chosenSpan(state, kinds);
  state.stretch = null;
  return { [name]: from, to };
};

/** @type {Action["run"]} */
function shift(state) {
  const boundary = state.nearestBoundary(state.cursor);
  if (boundary === undefined) throw new Error("this recording has no phases");
  return { shift: boundary, to: state.cursor };
}

/** @type {Action[]} */
export const ACTIONS = [
  { name: "Earlier", keys: ["ArrowLeft"], run: step(-1) },
  { name: "Later", keys: ["ArrowRight"], run: step(1) },
  { name: "Previous flag", keys: ["p"], run: seek(-1) },
  { name: "Next flag", keys: ["n"], run: seek(1) },
  { name: "Page back", keys: ["PageUp"], run: page(-1) },
  { name: "Page forward", keys: ["PageDown"], run: page(1) },
  { name: "Zoom in", keys: ["+", "="], run: zoom(0.5) },
  { name: "Zoom out", keys: ["-"], run: zoom(2) },
  {
    name: "Fit segment or epoch",
    keys: ["z"],
    run: (state) => state.show(state.stretch ?? state.recording.epochs[state.epoch].span),
  },
  { name: "Show all", keys: ["0"], run: (state) => state.show(state.whole()) },
  { name: "Add beat", keys: ["a"], run: add },
  { name: "Remove beat", keys: ["Delete", "Backspace"], run: (state) => ({ remove: oneBeat(state) }) },
  { name: "Move 4 ms earlier", keys: [","], run: nudge(-NUDGE_S) },
  { name: "Move 4 ms later", keys: ["."], run: nudge(NUDGE_S) },
  { name: "Keep as read", keys: ["k"], run: onStretch("keep", [KIND.corrected, KIND.ectopic, KIND.noise]) },
  { name: "Exclude", keys: ["x"], run: onStretch("exclude") },
  { name: "Shift boundary here", keys: ["b"], run: shift },
  { name: "Undo", keys: ["u"], run: () => "undo" },
];
