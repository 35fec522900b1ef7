// The fifth step: the review page, in a frame.

import { token } from "./api.js";
import { h } from "./dom.js";
import { quiet } from "./fields.js";
import { isSaving, state } from "./store.js";

/** When the beats were last on show, and so may have been edited, in milliseconds since the page opened. */
export let reviewedAt = -Infinity;

/** @type {import("./main.js").Step} */
export const beatsStep = {
  name: "Beats",
  task: "Look over the artefact correction, the worst recording first. This step is optional.",
  keys: [],
  isWide: true,
  view() {
    if (isSaving()) return [quiet("Saving…")];
    if (state.study.problems.length > 0) return [quiet("The beats are shown once the problems below are put right.")];
    reviewedAt = performance.now();
    // A new id makes a new frame, which reads the study again.
    const id = `review-${state.study.revision}`;
    return [h("iframe", { id, title: "Review of beats", src: `/review#token=${encodeURIComponent(token)}` })];
  },
};
