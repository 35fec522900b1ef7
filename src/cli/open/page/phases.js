// The forms of a protocol's phases.

import { addition, freshName, itemsAt, listOf, startsWith } from "./document.js";
import { focusNext, h } from "./dom.js";
import { EPOCH_KEYS } from "./epochs.js";
import { button, group, idOf, mayRemove, onlyInFile, quiet } from "./fields.js";
import { edgeFields, spellingNotes, timeText } from "./moments.js";
import { mentions, nameField, namesIn, withoutName } from "./names.js";
import { read, save, state } from "./store.js";

/** @import {Path} from "./document.js" */
/** @import {Protocol} from "./step-phases.js" */

const KEYS = ["name", "from", "to", "duration"];
const USUAL_HALF_S = 150;

const phasesOf = (/** @type {Protocol} */ { path }) => itemsAt(state.document, [...path, "phases"]);

/** @type {(protocol: Protocol, phase: Path) => import("./api.js").Period | undefined} */
const drawnAs = ({ recording }, phase) => recording?.phases.find(({ name }) => name === read(phase).name);

/** @param {Protocol} protocol */
function add(protocol) {
  const names = namesIn(protocol.path, "phase");
  const name = freshName("phase", names);
  const changes = [addition(state.document, [...protocol.path, "phases"], { name }), ...protocol.setUp];
  let remark = "";
  const last = phasesOf(protocol).at(-1);
  if (last && read(last).to === undefined && read(last).duration === undefined) {
    const drawn = drawnAs(protocol, last);
    const duration = timeText(drawn ? (drawn.to - drawn.from) / 2 : USUAL_HALF_S);
    changes.unshift({ set: [...last, "duration"], value: duration });
    remark = `To make room, “${read(last).name}” now ends after ${duration}.`;
  }
  for (const epoch of itemsAt(state.document, [...protocol.path, "epochs"])) {
    const taken = listOf(read(epoch).phase);
    const takesAll = names.length > 0 && names.every((other) => taken.includes(other));
    if (takesAll) changes.push({ set: [...epoch, "phase"], value: [...taken, name] });
  }
  focusNext(idOf([...protocol.path, "phases", names.length, "name"]));
  save(changes, remark);
}

/**
 * @param {Protocol} protocol
 * @param {Path} phase
 * @param {Path | undefined} next
 */
function remove(protocol, phase, next) {
  const { name, to } = read(phase);
  const places = mentions(protocol.path, "phase", name);
  const changes = withoutName(places, name);
  // Without its only phase, an epoch would take the whole recording.
  const emptied = places
    .filter((place) => startsWith(place, protocol.path) && listOf(read(place)).length === 1)
    .map((place) => place.slice(0, -1));
  if (!emptied.every((epoch) => mayRemove(epoch, EPOCH_KEYS))) return;
  const remarks = emptied.map((epoch) => `The epoch “${read(epoch).name}” went with its phase.`);
  if (next && read(next).from === undefined) {
    if (to === undefined) remarks.push(`“${read(next).name}” now starts earlier.`);
    else changes.push({ set: [...next, "from"], value: to });
  }
  focusNext("add-phase");
  save([...changes, ...[...emptied.reverse(), phase].map((place) => ({ remove: place }))], remarks.join(" "));
}

/**
 * @param {Protocol} protocol
 * @param {Path} phase
 * @param {number} index
 */
function form(protocol, phase, index) {
  const drawn = drawnAs(protocol, phase);
  const start = index === 0 ? "with the recording" : "where the last one ends";
  const removal = () => mayRemove(phase, KEYS) && remove(protocol, phase, phasesOf(protocol)[index + 1]);
  const row = h(
    "div",
    { class: "row" },
    nameField(protocol.path, "phase", phase),
    edgeFields({ phase, key: "from", unset: start, drawn }),
    edgeFields({ phase, key: "to", unset: "with the recording", drawn }),
    button("Remove", removal, { class: "last", "aria-label": `Remove phase ${read(phase).name}` }),
  );
  return group(`Phase ${index + 1}`, phase, row);
}

/** @param {Protocol} protocol */
export function phaseForms(protocol) {
  const source = ["diary", "column"].find((key) => read([...protocol.path, key]) !== undefined);
  if (source) return [h("h3", {}, "Phases"), onlyInFile(`The phases come from each recording's ${source}.`)];
  const forms = phasesOf(protocol).map((phase, index) => form(protocol, phase, index));
  const hint =
    forms.length > 0
      ? "Write times as 90s, 4min or 1h. An offset of -30s is 30 seconds before the event."
      : "There are none. Add phases if a recording holds several conditions.";
  const adder = button("Add a phase", () => add(protocol), { id: "add-phase" });
  const heading = h("div", { id: "phases", class: "heading" }, h("h3", {}, "Phases"), quiet(hint), adder);
  return [heading, ...forms, ...spellingNotes([...protocol.path, "phases"])];
}
