// What an analysis does with each factor: compares its levels, keeps to one, or pools them.

import { levelsIn, revise } from "./design.js";
import { isNested, listOf } from "./document.js";
import { h } from "./dom.js";
import { choiceField, onlyInFile, plainOption, quiet, ticksField } from "./fields.js";
import { takeProblems } from "./problems.js";
import { read, redraw, state } from "./store.js";

/** @import {Factor} from "./api.js" */
/** @import {Analysis} from "./design.js" */
/** @import {Path} from "./document.js" */
/** @import {Option} from "./fields.js" */

const LISTS = ["within", "between", "by"];
/** An option for one level is this, and then the level. */
const ONLY = "only:";
const AVERAGE = "average";
/** The factors that vagal makes, whose names do not say enough. */
const MEANINGS = new Map([["step", "The parts of an epoch that is split."]]);
/** More levels than this, such as the minutes of a day, are not offered to tick. */
const MOST_TICKS = 16;

/** @type {(analysis: Analysis, factor: string) => string | undefined} */
const listHolding = (analysis, factor) => LISTS.find((key) => listOf(analysis[key]).includes(factor));

/**
 * The factors that have levels to choose between, and any other that the analysis names.
 * @param {Analysis} analysis
 * @returns {Factor[]}
 */
export function factorsOf(analysis) {
  const known = state.check?.factors ?? [];
  const isNamed = (/** @type {string} */ name) => listHolding(analysis, name) || analysis.where?.[name] !== undefined;
  const unknown = LISTS.flatMap((key) => listOf(analysis[key]))
    .filter((name) => !known.some((factor) => factor.name === name))
    .map((name) => ({ name, levels: [], kind: listHolding(analysis, name) === "between" ? "between" : "within" }));
  const offered = known.filter(({ name, levels }) => levels.length > 1 || isNamed(name));
  return [...offered, .../** @type {Factor[]} */ (unknown)];
}

/** @type {(analysis: Analysis, factor: string, levels: string | string[] | undefined) => object | undefined} */
function whereWith({ where }, factor, levels) {
  const entries = Object.entries({ ...where, [factor]: levels }).filter(([, value]) => value !== undefined);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** @type {(analysis: Analysis, factor: string) => string} */
function roleOf(analysis, factor) {
  const kept = listOf(analysis.where?.[factor]);
  return listHolding(analysis, factor) ?? (kept.length === 1 && !isNested(kept[0]) ? ONLY + kept[0] : "");
}

/**
 * @param {Path} path
 * @param {Factor} factor
 * @param {string} role
 */
function enterRole(path, { name }, role) {
  const analysis = read(path);
  /** @type {Analysis} */
  const values = {};
  for (const key of LISTS) {
    const listed = listOf(analysis[key]);
    const wanted = [...listed.filter((other) => other !== name), ...(key === role ? [name] : [])];
    if (wanted.length !== listed.length) values[key] = wanted.length > 0 ? wanted : undefined;
  }
  if (role.startsWith(ONLY)) values.where = whereWith(analysis, name, role.slice(ONLY.length));
  else if (roleOf(analysis, name).startsWith(ONLY)) values.where = whereWith(analysis, name, undefined);
  if (role === AVERAGE) values.aggregate = "mean";
  revise(path, values);
}

/** @type {(path: Path, factor: Factor) => import("./dom.js").View} */
function levelTicks(path, { name, levels }) {
  const enter = (/** @type {string[]} */ chosen) => {
    if (chosen.length === 0) return redraw();
    const isAll = chosen.length === levels.length && levels.every((level) => chosen.includes(level));
    revise(path, { where: whereWith(read(path), name, isAll ? undefined : chosen) });
  };
  const field = { label: `Levels of ${name}`, path: [...path, "where", name], enter };
  return ticksField({ ...field, chosen: levelsIn(read(path), name) }, levels.map(plainOption));
}

/**
 * Once an analysis combines epochs, it does so over every within-subject factor that it does not compare.
 * @param {Analysis} analysis
 * @param {Factor} factor
 * @returns {Option[]}
 */
function uncomparedOptions({ aggregate }, { kind, levels }) {
  if (kind === "between" || levels.length < 2) return [["", "Do not compare"]];
  if (aggregate !== undefined) return [["", aggregate === "mean" ? "Average over its levels" : "Combine its levels"]];
  return [
    [AVERAGE, "Average over its levels"],
    ["", "Do not compare"],
  ];
}

/** @type {(path: Path, factor: Factor) => import("./dom.js").View} */
function factorRow(path, factor) {
  const { name, kind, levels } = factor;
  const analysis = read(path);
  const role = roleOf(analysis, name);
  const isRule = listOf(analysis.where?.[name]).some(isNested);
  const isChosen = analysis.where?.[name] !== undefined;
  const hasTicks =
    !isRule && !role.startsWith(ONLY) && (isChosen || (levels.length > 2 && levels.length <= MOST_TICKS));
  const ticks = hasTicks && levelTicks(path, factor);
  const compares = role === "within" || role === "between" ? role : kind;
  /** @type {Option[]} */
  const options = [
    [compares, `Compare, ${compares} subjects`],
    ...levels.map((level) => /** @type {Option} */ ([ONLY + level, `Only ${level}`])),
    ["by", "Analyse each level separately"],
    ...uncomparedOptions(analysis, factor),
  ];
  const listed = LISTS.includes(role) ? [[...path, role, listOf(analysis[role]).indexOf(name)]] : [];
  const field = { label: name, path, part: `role-${name}`, problemsAt: [[...path, "where", name], ...listed] };
  return h(
    "div",
    { class: "factor" },
    choiceField(
      { ...field, hint: MEANINGS.get(name), value: role, enter: (chosen) => enterRole(path, factor, chosen) },
      options,
    ),
    ticks || (!isRule && !role.startsWith(ONLY) && levels.length === 2 && quiet(levels.join(" and "))),
    isRule && onlyInFile("A rule chooses its levels."),
  );
}

/** @param {Path} path */
export function factorFields(path) {
  const analysis = read(path);
  const factors = factorsOf(analysis);
  const rows = factors.map((factor) => factorRow(path, factor));
  const others = Object.keys(analysis.where ?? {}).filter((key) => !factors.some(({ name }) => name === key));
  const places = [...LISTS, "where"].map((key) => [...path, key]);
  const { marks, message } = takeProblems("factors", places);
  return h(
    "fieldset",
    { id: "factors", ...marks },
    h("legend", {}, "Factors"),
    rows.length > 0 ? rows : quiet("There is nothing to compare: no groups, visits or phases were found."),
    others.length > 0 && onlyInFile(`The rows are also chosen by ${others.join(", ")}.`),
    message,
  );
}
