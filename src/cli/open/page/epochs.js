// The forms of a protocol's epochs.

import { addition, freshName, itemsAt, listOf } from "./document.js";
import { focusNext, h } from "./dom.js";
import * as fields from "./fields.js";
import { mentions, nameField, namesIn, withoutName } from "./names.js";
import { read, save, saveIn, state } from "./store.js";
import { naturally } from "./words.js";

/** @import {Path} from "./document.js" */
/** @import {Protocol} from "./step-phases.js" */

export const EPOCH_KEYS = ["name", "phase", "first", "last", "from", "to", "every"];
const EVERY_PHASE = "*";
const FIRST_LENGTH = "1min";

/** @type {fields.Option[]} */
const PARTS = [
  ["", "all of it"],
  ["first", "the first…"],
  ["last", "the last…"],
  ["from", "from… to…"],
];

/**
 * The phases that are listed, or else those that the recordings' diaries or columns have.
 * @param {Protocol} protocol
 */
function phaseNames({ path }) {
  if (read([...path, "phases"]) !== undefined) return namesIn(path, "phase");
  const recordings = state.check?.recordings.filter(({ protocol }) => protocol === path[1]) ?? [];
  return [...new Set(recordings.flatMap(({ phases }) => phases.map(({ name }) => name)))].sort(naturally);
}

/** @param {Protocol} protocol */
function add(protocol) {
  const names = namesIn(protocol.path, "epoch");
  const name = freshName("epoch", names);
  const phases = phaseNames(protocol);
  const epoch = phases.length > 0 ? { name, phase: phases } : { name };
  focusNext(fields.idOf([...protocol.path, "epochs", names.length, "name"]));
  save([addition(state.document, [...protocol.path, "epochs"], epoch), ...protocol.setUp]);
}

/** @type {(protocol: Protocol, epoch: Path) => void} */
function remove(protocol, epoch) {
  if (!fields.mayRemove(epoch, EPOCH_KEYS)) return;
  const { name } = read(epoch);
  focusNext("add-epoch");
  save([...withoutName(mentions(protocol.path, "epoch", name), name), { remove: epoch }]);
}

/** @param {Path} epoch */
function partFields(epoch) {
  const { first, last, from, to } = read(epoch);
  const given = Object.entries({ first, last, from: from ?? to }).find(([, value]) => value !== undefined);
  const part = given?.[0] ?? "";
  const enter = (/** @type {string} */ chosen) => {
    const cleared = { first: undefined, last: undefined, from: undefined, to: undefined };
    const value = chosen === "from" ? "0s" : (first ?? last ?? FIRST_LENGTH);
    saveIn(epoch, chosen ? { ...cleared, [chosen]: value } : cleared);
  };
  /** @type {(label: string, key: string, placeholder?: string) => import("./dom.js").View} */
  const time = (label, key, placeholder) =>
    fields.textField({ label, path: [...epoch, key], size: "short", placeholder });
  return [
    fields.choiceField({ label: "Part", path: epoch, part: "part", problemsAt: [], value: part, enter }, PARTS),
    (part === "first" || part === "last") && time("Length", part),
    part === "from" && time("From", "from", "its start"),
    part === "from" && time("To", "to", "its end"),
    time("Split every", "every", "not split"),
  ];
}

/** @type {(protocol: Protocol, epoch: Path) => import("./dom.js").Child} */
function phaseTicks(protocol, epoch) {
  const names = phaseNames(protocol);
  const written = listOf(read(epoch).phase).map(String);
  const chosen = written.includes(EVERY_PHASE) ? names : written;
  if (names.length + chosen.length === 0) return null;
  const enter = (/** @type {string[]} */ phases) => saveIn(epoch, { phase: phases.length > 0 ? phases : undefined });
  return fields.ticksField(
    { label: "In each of the phases", path: [...epoch, "phase"], chosen, enter },
    names.map(fields.plainOption),
    chosen.length === 0 && h("small", {}, "With none ticked, it is taken from the whole recording."),
  );
}

/**
 * @param {Protocol} protocol
 * @param {Path} epoch
 * @param {number} index
 */
function form(protocol, epoch, index) {
  const removal = { class: "last", "aria-label": `Remove epoch ${read(epoch).name}` };
  const row = h(
    "div",
    { class: "row" },
    nameField(protocol.path, "epoch", epoch),
    partFields(epoch),
    phaseTicks(protocol, epoch),
    fields.button("Remove", () => remove(protocol, epoch), removal),
  );
  return fields.group(`Epoch ${index + 1}`, epoch, row, fields.otherKeys(epoch, EPOCH_KEYS));
}

/** @param {Protocol} protocol */
export function epochForms(protocol) {
  const epochs = itemsAt(state.document, [...protocol.path, "epochs"]);
  const whole = phaseNames(protocol).length > 0 ? "phase" : "recording";
  const hint =
    epochs.length > 0
      ? "HRV depends on an epoch's length, so compare epochs of one length."
      : `Each ${whole} is measured whole. Add an epoch to measure a part, such as its last 2 minutes.`;
  const adder = fields.button("Add an epoch", () => add(protocol), { id: "add-epoch" });
  return [
    h("div", { id: "epochs", class: "heading" }, h("h3", {}, "Epochs"), fields.quiet(hint), adder),
    ...epochs.map((epoch, index) => form(protocol, epoch, index)),
  ];
}
