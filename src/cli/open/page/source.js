// The study file's text, with the lines of the last change marked.

import { h } from "./dom.js";
import { allProblems } from "./problems.js";
import { state } from "./store.js";

let revealed = "";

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
    h("p", { class: "quiet" }, "Your choices are saved in this file. The last change is marked."),
    exists && h("ol", { id: "source", tabindex: "0", "aria-labelledby": "source-name" }, items),
  );
}

/** Scrolls to a change, once. */
export function revealChange() {
  if (revealed === state.study.revision) return;
  revealed = state.study.revision;
  const list = document.getElementById("source");
  const line = list?.querySelector("mark")?.parentElement;
  if (list && line) list.scrollTop = line.offsetTop - list.clientHeight / 3;
}
