// The study file as JSON: places in it, and changes to it.

/** @typedef {(string | number)[]} Path Keys and indices, from the top of the file. */
/** @typedef {{set: Path, value: any} | {remove: Path} | {append: Path, value: any}} Change */

/** @type {(document: any, path: Path) => any} */
export const valueAt = (document, path) =>
  path.reduce((table, key) => (isNested(table) && Object.hasOwn(table, key) ? table[key] : undefined), document);

/** @type {(value: any) => boolean} */
export const isNested = (value) => typeof value === "object" && value !== null;

/** @type {(path: Path, start: Path) => boolean} */
export const startsWith = (path, start) => start.every((key, index) => path[index] === key);

/**
 * The file allows one item in place of a list.
 * @type {(value: any) => any[]}
 */
export const listOf = (value) => (value === undefined ? [] : [value].flat());

/**
 * The places of a list's tables.
 * @param {any} document
 * @param {Path} path
 * @returns {Path[]}
 */
export function itemsAt(document, path) {
  const value = valueAt(document, path);
  const places = Array.isArray(value) ? value.map((_, index) => [...path, index]) : [path];
  return places.filter((place) => isNested(valueAt(document, place)));
}

/**
 * Adds a table to a list.
 * @param {any} document
 * @param {Path} path
 * @param {object} value
 * @returns {Change}
 */
export function addition(document, path, value) {
  const list = valueAt(document, path);
  return list === undefined || Array.isArray(list) ? { append: path, value } : { set: path, value: [list, value] };
}

/**
 * The changes that give a table these values. A key whose value is undefined is removed.
 * @param {any} document
 * @param {Path} table
 * @param {Record<string, any>} values
 * @returns {Change[]}
 */
export function settings(document, table, values) {
  const differs = (/** @type {[string, any]} */ [key, value]) =>
    JSON.stringify(valueAt(document, [...table, key])) !== JSON.stringify(value);
  return Object.entries(values)
    .filter(differs)
    .map(([key, value]) => (value === undefined ? { remove: [...table, key] } : { set: [...table, key], value }));
}

/**
 * The document as it will be once these changes are saved.
 * @param {any} document
 * @param {Change[]} changes
 */
export function changed(document, changes) {
  const copy = structuredClone(document);
  for (const change of structuredClone(changes)) {
    const path = "set" in change ? change.set : "append" in change ? change.append : change.remove;
    const parent = path.slice(0, -1).reduce(tableIn, copy);
    const key = path[path.length - 1];
    if ("set" in change) parent[key] = change.value;
    else if ("append" in change) parent[key] = [...listOf(parent[key]), change.value];
    else if (Array.isArray(parent)) parent.splice(Number(key), 1);
    else delete parent[key];
  }
  return copy;
}

/** @type {(parent: any, key: string | number) => any} */
function tableIn(parent, key) {
  if (!isNested(valueAt(parent, [key]))) parent[key] = {};
  return parent[key];
}

/**
 * The first of `stem-1`, `stem-2`, … past the number of names that is not among them.
 * @param {string} stem
 * @param {string[]} names
 */
export function freshName(stem, names) {
  let number = names.length + 1;
  while (names.includes(`${stem}-${number}`)) number += 1;
  return `${stem}-${number}`;
}
