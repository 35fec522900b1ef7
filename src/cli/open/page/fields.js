// Labelled controls, each for a place in the study file and with the problems found there.

import { h } from "./dom.js";
import { takeProblems } from "./problems.js";
import { read, saveIn } from "./store.js";

/** @import {Path} from "./document.js" */
/** @import {Child, View} from "./dom.js" */

/** @typedef {[value: string, label: string]} Option */
/**
 * @typedef {object} Field By default it shows the value at its path, and saves there what is entered.
 * @property {string} label
 * @property {Path} path
 * @property {string} [part] Tells apart the controls of one path.
 * @property {Path[]} [problemsAt] The places whose problems it shows, if not just its path.
 * @property {string} [value]
 * @property {(value: string) => void} [enter]
 * @property {string} [hint]
 * @property {string} [placeholder]
 * @property {"short" | "wide"} [size]
 */

/** @type {(path: Path, part?: string) => string} */
export const idOf = (path, part = "") => encodeURIComponent([...path, part].join(":"));

/**
 * A number, with a decimal point or comma. Other text is kept, so that its problem is shown.
 * @param {string} text
 */
export function numberIn(text) {
  if (text === "") return undefined;
  // In 1,000 the comma may part the thousands.
  const number = /^[1-9]\d{0,2},\d{3}$/.test(text) ? NaN : Number(text.replace(",", "."));
  return Number.isFinite(number) ? number : text;
}

/** @type {(path: Path, value: any) => void} */
export const saveAt = (path, value) => saveIn(path.slice(0, -1), { [path[path.length - 1]]: value });

/** @param {Field} field */
const shownValue = ({ value, path }) => value ?? String(read(path) ?? "");

/**
 * @param {Field} field
 * @param {View} control
 */
function labelled(field, control) {
  const { label, path, hint, size } = field;
  const id = idOf(path, field.part);
  const enter = field.enter ?? ((text) => saveAt(path, text || undefined));
  const { marks, message } = takeProblems(id, field.problemsAt ?? [path], [[String(path.at(-1)), label]]);
  Object.assign(control.props, {
    id,
    value: shownValue(field),
    placeholder: field.placeholder,
    onchange: (/** @type {{target: HTMLInputElement}} */ { target }) => enter(target.value.trim()),
    "aria-describedby": hint ? `${id}-hint` : undefined,
    ...marks,
  });
  return h(
    "div",
    { id: `${id}-field`, class: `field ${size ?? ""}` },
    h("label", { for: id }, label),
    control,
    hint && h("small", { id: `${id}-hint` }, hint),
    message,
  );
}

/** @param {Field} field */
export const textField = (field) => labelled(field, h("input", { type: "text", autocomplete: "off" }));

/** @param {Field} field */
export const paragraphField = (field) => labelled(field, h("textarea", { rows: "2" }));

/**
 * A value that is not among the options is shown as it is written.
 * @param {Field} field
 * @param {Option[]} options
 */
export function choiceField(field, options) {
  const shown = shownValue(field);
  const all = options.some(([value]) => value === shown) ? options : [[shown, shown || "Choose…"], ...options];
  const items = all.map(([value, label]) => h("option", { value }, label));
  return labelled(field, h("select", {}, items));
}

/**
 * A box to tick for each option. Those that are chosen but not offered get one too.
 * @param {{label: string, path: Path, chosen: string[], enter: (chosen: string[]) => void}} field
 * @param {Option[]} options
 * @param {Child} [more]
 */
export function ticksField({ label, path, chosen, enter }, options, more) {
  const id = idOf(path, "ticks");
  const { marks, message } = takeProblems(id, [path]);
  const others = chosen.filter((name) => !options.some(([value]) => value === name));
  const all = [...options, ...others.map(plainOption)];
  const toggle = (/** @type {string} */ value) =>
    enter(all.map(([name]) => name).filter((name) => chosen.includes(name) !== (name === value)));
  const boxes = all.map(([value, text]) => {
    const box = { id: idOf(path, `tick-${value}`), type: "checkbox", checked: chosen.includes(value) };
    return h("label", { id: `${box.id}-label` }, h("input", { ...box, ...marks, onchange: () => toggle(value) }), text);
  });
  return h("fieldset", { id, class: "ticks" }, h("legend", {}, label), boxes, more, message);
}

/** @type {(name: string) => Option} */
export const plainOption = (name) => [name, name];

/** @type {(text: string, onclick: () => void, props?: Record<string, any>) => View} */
export const button = (text, onclick, props = {}) => h("button", { type: "button", onclick, ...props }, text);

/** @param {string} text */
export const quiet = (text) => h("p", { class: "quiet" }, text);

/** @param {string} what */
export const onlyInFile = (what) =>
  h("p", { class: "kept" }, `${what} This page leaves that as it is; a text editor can change it in study.toml.`);

/** @type {(table: Path, known: string[]) => string[]} */
const otherKeysIn = (table, known) => Object.keys(read(table) ?? {}).filter((key) => !known.includes(key));

/**
 * Names the keys of a table that have no field.
 * @param {Path} table
 * @param {string[]} known
 */
export function otherKeys(table, known) {
  const others = otherKeysIn(table, known);
  return others.length > 0 && onlyInFile(`Also set: ${others.join(", ")}.`);
}

/**
 * Asks first if the table holds what the page could not enter again.
 * @param {Path} table
 * @param {string[]} known
 */
export function mayRemove(table, known) {
  const others = otherKeysIn(table, known);
  return others.length === 0 || confirm(`This also removes its settings in study.toml: ${others.join(", ")}.`);
}

/**
 * The fields of one table, with those of its problems that none of them has taken.
 * @param {string} label
 * @param {Path} path
 * @param {(Child | Child[])[]} children
 */
export function group(label, path, ...children) {
  const id = idOf(path, "group");
  const { marks, message } = takeProblems(id, [path]);
  return h("div", { id, class: "group", role: "group", "aria-label": label, ...marks }, ...children, message);
}
