// Small pieces of English.

const MOST_NAMED = 6;

/** @param {string} text */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {string} text */
export const sentence = (text) => (text.startsWith("study.toml") ? text : capital(text)).replace(/(?<![.?!])$/, ".");

/** @param {{cause: string, remedy: string}} problem */
export const causeAndRemedy = ({ cause, remedy }) => [cause, remedy].filter(Boolean).map(sentence).join(" ");

/** @type {(count: number, noun: string) => string} */
export const countOf = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** @param {string[]} names */
export function someOf(names) {
  const more = names.length - MOST_NAMED;
  return more > 1 ? `${names.slice(0, MOST_NAMED).join(", ")} and ${more} more` : names.join(", ");
}
