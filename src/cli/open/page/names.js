// The names of phases and epochs, which other parts of the study file refer to.

import { isNested, itemsAt, listOf } from "./document.js";
import { textField } from "./fields.js";
import { complain, read, redraw, save, state } from "./store.js";

/** @import {Change, Path} from "./document.js" */
/** @typedef {"phase" | "epoch"} Factor */

/** The parts of the file that choose rows by their phase or epoch. */
const CHOOSING = ["factors", "exceptions", "inclusion", "derived", "analyses", "figures"];

/**
 * @param {Path} protocol
 * @param {Factor} factor
 * @returns {string[]}
 */
export const namesIn = (protocol, factor) =>
  itemsAt(state.document, [...protocol, `${factor}s`]).map((item) => read(item).name);

/**
 * @param {Path} path
 * @param {Factor} factor
 * @param {string} name
 * @returns {Path[]}
 */
function mentionsUnder(path, factor, name) {
  const value = read(path);
  const isBaseline = path.at(-1) === "baseline" && listOf(read(path.slice(0, -1)).within).includes(factor);
  const isLevel = path.at(-1) === factor || (path.at(-1) === "not" && path.at(-2) === factor) || isBaseline;
  if (isLevel && listOf(value).includes(name)) return [path];
  if (!isNested(value)) return [];
  const keys = Array.isArray(value) ? [...value.keys()] : Object.keys(value);
  return keys.flatMap((key) => mentionsUnder([...path, key], factor, name));
}

/**
 * The places that name one of a protocol's phases or epochs, alone or in a list.
 * @param {Path} protocol
 * @param {Factor} factor
 * @param {string} name
 */
export function mentions(protocol, factor, name) {
  const others = Object.keys(read(["protocols"]) ?? {}).filter((other) => other !== protocol[1]);
  const isShared = others.some((other) => namesIn(["protocols", other], factor).includes(name));
  const parts = [[...protocol, "epochs"], ...(isShared ? [] : CHOOSING.map((key) => [key]))];
  return parts.flatMap((part) => mentionsUnder(part, factor, name));
}

/**
 * Takes a name out of the lists that hold others too. Where it stands alone it stays, and shows as a problem.
 * @param {Path[]} places
 * @param {string} name
 * @returns {Change[]}
 */
export const withoutName = (places, name) =>
  places
    .filter((place) => listOf(read(place)).length > 1)
    .map((place) => ({ set: place, value: listOf(read(place)).filter((other) => other !== name) }));

/**
 * The field that renames a phase or an epoch wherever it is named.
 * @param {Path} protocol
 * @param {Factor} factor
 * @param {Path} item
 */
export function nameField(protocol, factor, item) {
  const path = [...item, "name"];
  const enter = (/** @type {string} */ name) => {
    const old = read(path);
    if (name === "" || name === old) return redraw();
    if (namesIn(protocol, factor).includes(name)) {
      return complain(new Error(`another ${factor} is named “${name}”; choose a name of its own`));
    }
    const renamed = (/** @type {any} */ value) => (value === old ? name : value);
    const changes = mentions(protocol, factor, old).map((place) => {
      const value = read(place);
      return { set: place, value: Array.isArray(value) ? value.map(renamed) : name };
    });
    save([{ set: path, value: name }, ...changes]);
  };
  return textField({ label: "Name", path, enter });
}
