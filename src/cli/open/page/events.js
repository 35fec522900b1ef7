// Events' labels, and the regular expressions by which the study file names them.

import { state } from "./store.js";

/** @param {string} text */
export const escaped = (text) => text.replace(/[\\.+*?()|[\]{}^$]/g, "\\$&");

/**
 * The text that an expression looks for, if it is no more than text.
 * @param {string} expression
 */
export function plainText(expression) {
  const text = expression.replace(/\\(.)/g, "$1");
  return escaped(text) === expression ? text : null;
}

/** @param {string} label */
const spellingAside = (label) =>
  label
    .toLowerCase()
    .replace(/(?<=\p{L})[\s_-]+(?=\p{L})/gu, " ")
    .trim();

/** Each event in the recordings, with an expression for all its spellings, such as "Stand up" and "Stand-up". */
export function knownEvents() {
  /** @type {Map<string, {label: string, forms: Set<string>}>} */
  const events = new Map();
  for (const { label } of state.check?.events ?? []) {
    const event = events.get(spellingAside(label)) ?? { label, forms: new Set() };
    event.forms.add(escaped(label));
    events.set(spellingAside(label), event);
  }
  return [...events.values()].map(({ label, forms }) => ({
    label,
    expression: forms.size === 1 ? `^${[...forms][0]}$` : `^(${[...forms].join("|")})$`,
  }));
}

/**
 * The labels that an expression finds. It finds none if the browser cannot read it.
 * @param {string} expression
 */
export function labelsFound(expression) {
  try {
    const pattern = new RegExp(expression, "i");
    return (state.check?.events ?? []).map(({ label }) => label).filter((label) => pattern.test(label));
  } catch {
    return [];
  }
}
