// Which field shows which problem. While the page is drawn, each field takes those at its place in the file.

import { startsWith } from "./document.js";
import { h } from "./dom.js";
import { state } from "./store.js";
import { causeAndRemedy } from "./words.js";

/** @import {Problem} from "./api.js" */
/** @import {Path} from "./document.js" */

/** @type {Problem[]} */
let untaken = [];

/** Until the recordings have been checked again, only the file's own problems are known. */
export const allProblems = () =>
  state.check?.revision === state.study.revision ? state.check.problems : state.study.problems;

/** Begins a drawing of the page. */
export function offerProblems() {
  untaken = allProblems();
}

/** The problems that no field has taken. */
export const untakenProblems = () => untaken;

/** @type {(problem: Problem, places: Path[]) => boolean} */
export const isAt = ({ path }, places) => path !== null && places.some((place) => startsWith(path, place));

/**
 * Takes the problems at or under some places. Gives their message, and the attributes that tie a control to it.
 * @param {string} id The control's.
 * @param {Path[]} places
 */
export function takeProblems(id, places) {
  const taken = untaken.filter((problem) => isAt(problem, places));
  untaken = untaken.filter((problem) => !taken.includes(problem));
  if (taken.length === 0) return { marks: {}, message: null };
  const text = [...new Set(taken.map(causeAndRemedy))].join(" ");
  return {
    marks: { "aria-invalid": "true", "aria-describedby": `${id}-problem` },
    message: h("p", { id: `${id}-problem`, class: "problem", role: "alert" }, text),
  };
}
