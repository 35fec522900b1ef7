// Small pieces of English.

const MOST_NAMED = 6;

/** @param {string} text */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/**
 * A file's name or an id at its start keeps its case.
 * @param {string} text
 */
export function sentence(text) {
  const startsWithWord = /^[\p{L}'-]+([\s,:]|$)/u.test(text) && !text.startsWith("vagal ");
  return (startsWithWord ? capital(text) : text).replace(/(?<![.?!])$/, ".");
}

/**
 * A message for the terminal as the page says it: what it quotes from the study file goes by its name on the page.
 * @param {string} text
 * @param {Map<string, string>} terms
 */
export const inPageWords = (text, terms = new Map()) =>
  text.replace(/`([^`]*)`/g, (_, term) => `“${terms.get(term) ?? withoutAnchors(term)}”`);

/** @param {string} term It may be an expression for events, such as `^(Stand up|Stand-up)$`. */
function withoutAnchors(term) {
  const inside = /^\^\((.*)\)\$$/.exec(term) ?? /^\^(.*)\$$/.exec(term);
  return inside ? inside[1].replace(/\\(\W)|\|/g, (_, escaped) => escaped ?? "” or “") : term;
}

/** @type {(problem: {cause: string, remedy: string}, terms?: Map<string, string>) => string} */
export const causeAndRemedy = ({ cause, remedy }, terms) =>
  inPageWords([cause, remedy].filter(Boolean).map(sentence).join(" "), terms);

/** @type {(count: number, noun: string) => string} */
export const countOf = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** @param {string[]} names */
export function someOf(names, between = ", ") {
  const more = names.length - MOST_NAMED;
  return more > 1 ? `${names.slice(0, MOST_NAMED).join(between)} and ${more} more` : names.join(between);
}

/** @type {(one: string, other: string) => number} With 2 before 10. */
export const naturally = (one, other) => one.localeCompare(other, "en", { numeric: true });
