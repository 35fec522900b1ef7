// The fields for where a phase starts or ends: at an event, at a time, or after a duration.

import { isNested, listOf } from "./document.js";
import { escaped, knownEvents, labelsFound, plainText } from "./events.js";
import { choiceField, quiet, textField } from "./fields.js";
import { read, saveIn } from "./store.js";
import { naturally, someOf } from "./words.js";

/** @import {Period} from "./api.js" */
/** @import {Path} from "./document.js" */
/** @import {Option} from "./fields.js" */

/** @typedef {{phase: Path, key: "from" | "to", unset: string, drawn: Period | undefined}} Edge */

/** An option for an event is this, and then its expression. */
const EVENT = "event:";
const USUAL_PHASE_S = 300;

/** @param {number} seconds */
export function timeText(seconds) {
  const whole = Math.round(seconds);
  return whole > 0 && whole % 60 === 0 ? `${whole / 60}min` : `${whole}s`;
}

/** @param {Edge} edge */
function kindOf({ phase, key }) {
  const moment = read([...phase, key]);
  if (moment === undefined) return key === "to" && read(phase).duration !== undefined ? "duration" : "";
  if (!isNested(moment)) return "time";
  if (typeof moment.event !== "string") return "other";
  return plainText(moment.event) === null ? EVENT + moment.event : "words";
}

/**
 * The expressions by which a list of phases names events, apart from mere words.
 * @param {Path} phases
 * @returns {string[]}
 */
function expressionsIn(phases) {
  const all = listOf(read(phases)).flatMap((phase) => [phase.from?.event, phase.to?.event]);
  return [...new Set(all)].filter((event) => typeof event === "string" && plainText(event) === null);
}

/**
 * Says which labels are taken for one event.
 * @param {Path} phases
 */
export function spellingNotes(phases) {
  const several = expressionsIn(phases)
    .map(labelsFound)
    .filter((labels) => labels.length > 1);
  return several.map((labels) => quiet(`These count as one event: ${someOf(labels.map((label) => `“${label}”`))}.`));
}

/**
 * @param {Edge} edge
 * @param {string} kind
 * @returns {Option[]}
 */
function optionsOf({ phase, key, unset }, kind) {
  const events = new Map(knownEvents().map(({ label, expression }) => [EVENT + expression, `“${label}”`]));
  // The file's own expressions are offered at every edge. Each stands in for the option that finds the same labels.
  for (const expression of expressionsIn(phase.slice(0, -1))) {
    const found = labelsFound(expression);
    const isSame = (/** @type {string} */ other) => String(labelsFound(other.slice(EVENT.length))) === String(found);
    const same = [...events.keys()].find((other) => other !== kind && isSame(other));
    if (same) events.delete(same);
    const name = `“${found.at(0) ?? expression}”`;
    events.set(EVENT + expression, found.length > 1 ? `${name} or the like` : name);
  }
  /** @type {(Option | false)[]} */
  const options = [
    ["", unset],
    key === "to" && ["duration", "after a duration"],
    ["time", "at a time"],
    ...[...events].sort(byLabel).map(([value, label]) => /** @type {Option} */ ([value, `at ${label}`])),
    (events.size > 0 || kind === "words") && ["words", "at an event that says…"],
    kind === "other" && ["other", "as set in study.toml"],
  ];
  return options.filter((option) => option !== false);
}

/** @type {(one: Option, other: Option) => number} */
const byLabel = (one, other) => naturally(one[1], other[1]);

/**
 * Changes an edge's kind. A time or a duration starts out as it is in the recording that is drawn.
 * @param {Edge} edge
 * @param {string} kind
 */
function enterKind({ phase, key, drawn = { name: "", from: 0, to: USUAL_PHASE_S } }, kind) {
  const { event, offset } = read([...phase, key]) ?? {};
  /** @type {Record<string, any>} */
  const values = key === "to" ? { to: undefined, duration: undefined } : { from: undefined };
  if (kind === "duration") values.duration = timeText(Math.floor(drawn.to - drawn.from));
  if (kind === "time") values[key] = timeText(Math.floor(drawn[key]));
  if (kind.startsWith(EVENT)) values[key] = { event: kind.slice(EVENT.length), offset };
  if (kind === "words") {
    const label = labelsFound(event ?? "").at(0) ?? "";
    values[key] = { event: escaped(label), offset };
  }
  saveIn(phase, values);
}

/** @param {Edge} edge */
export function edgeFields(edge) {
  const { phase, key } = edge;
  const path = [...phase, key];
  const kind = kindOf(edge);
  const word = key === "from" ? "Start" : "End";
  const details = [
    kind === "duration" && textField({ label: "Duration", path: [...phase, "duration"], size: "short" }),
    kind === "time" && textField({ label: `${word} time`, path, size: "short" }),
    kind === "words" &&
      textField({
        label: `${word} words`,
        path: [...path, "event"],
        value: plainText(read(path).event) ?? "",
        enter: (text) => saveIn(path, text ? { event: escaped(text) } : {}),
      }),
    (kind === "words" || kind.startsWith(EVENT)) &&
      textField({ label: `${word} offset`, path: [...path, "offset"], size: "short", placeholder: "0s" }),
  ];
  const enter = (/** @type {string} */ chosen) => enterKind(edge, chosen);
  return [
    choiceField({ label: `${word}s`, path, part: "kind", value: kind, enter }, optionsOf(edge, kind)),
    ...details,
  ];
}
