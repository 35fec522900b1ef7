// The study file's text, with the lines of the last change marked.

import { h } from "./dom.js";
import { allProblems } from "./problems.js";
import { state } from "./store.js";

/** @type {{keys: string[], revision: string}} */
let revealed = { keys: [], revision: "" };

/**
 * Which lines are new. Where lines were only removed, the one that took their place counts.
 * @param {string[]} earlier
 * @param {string[]} lines
 */
function changedLines(earlier, lines) {
  const first = lines.findIndex((line, index) => line !== earlier[index]);
  if (first < 0) return new Set();
  const unmatched = earlier.slice(first);
  const marked = new Set();
  // From the end, so that of two like lines the one nearer the change is marked.
  for (let index = lines.length - 1; index >= first; index--) {
    const match = unmatched.lastIndexOf(lines[index]);
    if (match < 0) marked.add(index);
    else unmatched.splice(match, 1);
  }
  return marked.size > 0 ? marked : new Set([first]);
}

export function source() {
  const { text, exists } = state.study;
  const lines = text.split(/\r?\n/);
  const marked = changedLines(state.earlierText.split(/\r?\n/), lines);
  const faulty = new Set(allProblems().map(({ line }) => line));
  const items = lines.map((line, index) => {
    const classes = [line.trimStart().startsWith("#") && "comment", faulty.has(index + 1) && "faulty"];
    return h("li", { class: classes.filter(Boolean).join(" ") }, marked.has(index) ? h("mark", {}, line) : line);
  });
  return h(
    "aside",
    { "aria-labelledby": "source-name" },
    h("h2", { id: "source-name" }, "study.toml"),
    h(
      "p",
      { class: "quiet" },
      exists ? "Your choices are saved in this file. The last change is marked." : "There is none yet.",
    ),
    exists && h("ol", { id: "source", tabindex: "0", "aria-labelledby": "source-name" }, items),
  );
}

/**
 * The index of the first line of these keys' part of the file, with the comments above it.
 * @param {string[]} keys
 */
function firstLineOf(keys) {
  const lines = state.study.text.split(/\r?\n/);
  const opens = new RegExp(`^\\[*(${keys.join("|")})\\b`);
  let index = lines.findIndex((line) => opens.test(line));
  while (lines[index - 1]?.startsWith("#")) index -= 1;
  return index;
}

/**
 * Scrolls, once, to the part of the file that a step edits, and later to each change.
 * @param {string[]} keys The step's.
 */
export function reveal(keys) {
  const list = document.getElementById("source");
  const isNewStep = revealed.keys !== keys;
  const isNewText = revealed.revision !== state.study.revision;
  revealed = { keys: list ? keys : [], revision: state.study.revision };
  if (!list || !(isNewStep || isNewText)) return;
  if (isNewStep && state.document) {
    const line = list.children[firstLineOf(keys)];
    if (line instanceof HTMLElement) list.scrollTop = line.offsetTop;
    return;
  }
  const line = list.querySelector(state.document ? "li:has(mark)" : ".faulty");
  if (!(line instanceof HTMLElement)) return;
  const top = line.offsetTop - list.scrollTop;
  const isInView = top >= 0 && top + line.offsetHeight <= list.clientHeight;
  if (!isInView) list.scrollTop = line.offsetTop - list.clientHeight / 3;
}
