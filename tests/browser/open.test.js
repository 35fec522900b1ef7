// The page of `vagal open` in headless Chromium. With SCREENSHOTS, a picture of each step goes into that folder.

import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { near, serve, workspace } from "./served.js";

/** @import {TestContext} from "node:test" */
/** @import {Locator, Page} from "playwright-core" */
/** @typedef {ReturnType<typeof workspace>} Folder */

const LAPTOP = { width: 1366, height: 768 };
const MOST_TABS = 150;
/** In the example, everyone stands up at this second. */
const STANDING_S = 300;
/** The standard preset takes an interval outside these milliseconds for a gap. */
const [SHORTEST_RR, LONGEST_RR] = [200, 3000];

/**
 * @param {TestContext} context
 * @param {Folder} folder
 */
const open = (context, folder) => serve(context, folder.path, ["open", ".", "--no-browser"], LAPTOP);

/**
 * The folder of `vagal init`.
 * @param {TestContext} context
 */
function example(context, { hasStudy = false } = {}) {
  const folder = workspace(context);
  folder.vagal("init", ".");
  if (!hasStudy) rmSync(join(folder.path, "study.toml"));
  return folder;
}

/**
 * Waits until every change is saved and checked.
 * @param {Page} page
 */
const settled = (page) => page.locator("main[aria-busy=false]").waitFor();

/** @type {(page: Page, name: string) => Locator} */
const button = (page, name) => page.getByRole("button", { name });

/** @type {(field: Locator, text: string) => Promise<void>} */
async function enter(field, text) {
  await field.fill(text);
  await field.press("Enter");
}

/** @type {(page: Page, name: string) => Promise<void>} */
async function screenshot(page, name) {
  await settled(page);
  if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
}

/** @type {(values: number[]) => number} */
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

/** @type {(values: number[]) => number} */
const variance = (values) =>
  (mean(values.map((value) => (value - mean(values)) ** 2)) * values.length) / (values.length - 1);

/**
 * The ANOVA of heart rate in a span of seconds, from the files of intervals. With two visits and two groups of one
 * size, each F is the square of a t on the subjects' sums or differences.
 * @param {Folder} folder
 * @param {[number, number]} span
 */
function expectedAnova({ rows }, [from, to]) {
  /** @type {(subject: string, visit: string) => number} */
  const heartRate = (subject, visit) => {
    const beats = rows(`rr/${subject}_${visit}.csv`).filter(({ time_s }) => from < +time_s && +time_s <= to);
    return 60000 / mean(beats.map(({ rr_ms }) => +rr_ms).filter((rr) => SHORTEST_RR <= rr && rr <= LONGEST_RR));
  };
  /** @type {(visitSign: number, groupSign: number) => number} */
  const fOf = (visitSign, groupSign) => {
    const [one, other] = ["trained", "control"].map((name) =>
      rows("subjects.csv")
        .filter(({ group }) => group === name)
        .map(({ subject }) => heartRate(subject, "after") + visitSign * heartRate(subject, "before")),
    );
    assert.equal(one.length, other.length);
    return (mean(one) + groupSign * mean(other)) ** 2 / ((variance(one) + variance(other)) / one.length);
  };
  return { group: fOf(1, -1), visit: fOf(-1, 1), "group:visit": fOf(-1, -1) };
}

/**
 * Holds the table of statistics, and the report on the page, against the expected ANOVA.
 * @param {Page} page
 * @param {Folder} folder
 * @param {[number, number]} span
 */
async function assertAnova(page, folder, span) {
  const report = page.frameLocator("iframe[title=Report]");
  await report.getByRole("heading", { name: "Methods" }).waitFor();
  const text = (await report.locator("body").textContent()) ?? "";
  const printed = [...text.matchAll(/F\(1, 12\) = (\d+\.(\d+))/g)];
  const tests = folder.rows("results/statistics.csv").filter(({ measure }) => measure === "hr");
  for (const [term, expected] of Object.entries(expectedAnova(folder, span))) {
    const row = tests.find((row) => row.term === term);
    near(Number(row?.statistic), expected, 1e-8 * expected);
    assert.deepEqual([row?.df1, row?.df2], ["1", "12"]);
    const isPrinted = printed.some(([, value, decimals]) => value === expected.toFixed(decimals.length));
    assert.ok(isPrinted, `${term}: ${expected}`);
  }
}

test("clicks alone lead from a folder to the right ANOVA", async (context) => {
  const folder = example(context);
  const { page, faults } = await open(context, folder);
  await page.getByText("28 recordings of 14 subjects", { exact: true }).waitFor();
  await page.getByText("These data are simulated").waitFor();
  await screenshot(page, "1-files");

  await button(page, "Next").click();
  await page.getByText("Fits 28 of 28 recordings").waitFor();
  await screenshot(page, "2-phases");
  await page.getByLabel("Part", { exact: true }).selectOption("the first…");

  await button(page, "Next").click();
  await page.getByLabel("Artefact correction").selectOption("none");
  await screenshot(page, "3-method");

  await button(page, "Next").click();
  await page.getByLabel("phase", { exact: true }).selectOption("Only baseline");
  await page.getByLabel("SDNN (ms)").click();
  await screenshot(page, "4-analyses");

  await button(page, "Next").click();
  await page.frameLocator("iframe").getByText("Beat at").waitFor();
  await screenshot(page, "5-beats");

  await button(page, "Next").click();
  await button(page, "Run the study").click();
  await assertAnova(page, folder, [0, 240]);
  await screenshot(page, "6-run");
  assert.ok(folder.rows("results/statistics.csv").some(({ measure }) => measure === "sdnn"));
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("Tables for Excel").click()]);
  assert.equal(await download.failure(), null);
  assert.deepEqual(faults, []);
});

test("the keyboard alone leads from a folder to the right ANOVA", async (context) => {
  const folder = example(context);
  const { page, faults } = await open(context, folder);
  /** @type {(control: Locator, ...keys: string[]) => Promise<void>} Tabs to a control, and presses keys there. */
  const press = async (control, ...keys) => {
    await settled(page);
    for (let tabs = 0; !(await control.evaluate((element) => element === document.activeElement)); tabs++) {
      assert.ok(tabs < MOST_TABS, `Tab does not reach ${control}`);
      await page.keyboard.press("Tab");
    }
    for (const key of keys) await page.keyboard.press(key);
  };
  await press(button(page, "Next"), "Enter");
  // A field that is reached by Tab has its text selected.
  await press(page.getByRole("group", { name: "Phase 1" }).getByLabel("Name"), ..."supine", "Tab");
  await press(page.getByLabel("Length"), ..."3min", "Enter");
  await press(button(page, "Next"), "Enter");
  await press(page.getByLabel("Artefact correction"), "n");
  await press(button(page, "Next"), "Enter");
  await press(page.getByLabel("RMSSD (ms)"), "Space");
  await press(page.getByLabel("phase", { exact: true }), "ArrowDown");
  await press(button(page, "Next"), "Enter");
  await page.frameLocator("iframe").getByText("Beat at").waitFor();
  await press(button(page, "Next"), "Enter");
  await press(button(page, "Run the study"), "Enter");

  await assertAnova(page, folder, [STANDING_S - 180, STANDING_S]);
  assert.match(folder.read("study.toml"), /where = \{ phase = "supine" \}/);
  assert.ok(folder.rows("results/statistics.csv").every(({ measure }) => measure !== "rmssd"));
  assert.deepEqual(faults, []);
});

test("a problem stands at its field, and an editor's change is not overwritten", async (context) => {
  const folder = example(context, { hasStudy: true });
  const original = folder.read("study.toml");
  const { page, faults } = await open(context, folder);
  await button(page, "Phases and epochs").first().click();
  const length = page.getByLabel("Length");

  await enter(length, "soon");
  await length.and(page.locator("[aria-invalid]")).waitFor();
  await page.getByText("“Length” cannot have this value").waitFor();
  await screenshot(page, "problem");
  await enter(length, "6min");
  await page.getByText("Fits 0 of 28 recordings").waitFor();
  await screenshot(page, "misfit");
  assert.equal(folder.read("study.toml"), original.replace("4min", "6min"));

  const typed = original.replace(/title = ".*"/, 'title = "<b>x</b>"');
  folder.write("study.toml", typed);
  await enter(length, "2min");
  await page.getByText("Your last change here was not saved").waitFor();
  assert.equal(await page.locator("h1").textContent(), "<b>x</b>");
  assert.equal(await length.inputValue(), "4min");
  assert.equal(folder.read("study.toml"), typed);
  assert.deepEqual(faults, []);
});

test("the page asks for a sampling rate that the files do not give", async (context) => {
  // At 250 Hz, a beat about every 200 samples is 75 a minute.
  const samples = Array.from({ length: 400 }, (_, beat) => 200 * beat + (beat % 3)).join("\n");
  const folder = workspace(context, { "01.txt": samples, "02.txt": samples });
  const { page, faults } = await open(context, folder);
  const rate = page.getByLabel("Sampling rate (Hz)");
  await rate.fill("200");
  await screenshot(page, "question");
  await button(page, "Continue").click();
  await page.getByText("2 recordings of 2 subjects", { exact: true }).waitFor();
  // A wrong answer can be put right.
  await enter(rate, "250");
  await settled(page);
  folder.vagal("run", "study.toml");
  near(Number(folder.rows("results/epochs.csv")[0].hr), 75, 0.01);
  assert.deepEqual(faults, []);
});

test("a recording that lacks an event is named, and can be left out", async (context) => {
  const folder = example(context, { hasStudy: true });
  folder.write("events/03_after.csv", "time_s,label\n20,cough\n");
  const { page, faults } = await open(context, folder);
  await button(page, "Next").click();
  await page.getByText("Fits 27 of 28 recordings").waitFor();
  await button(page, "03, after").click();
  await button(page, "Leave it out").click();
  await page.getByText("Fits 27 of 27 recordings").waitFor();
  await button(page, "Back").click();
  await enter(page.getByLabel("Why rr/03_after.csv is left out"), "Did not stand up");
  await settled(page);

  folder.vagal("run", "study.toml");
  assert.match(folder.read("results/report.md"), /Did not stand up/);
  await button(page, "Include it").click();
  await page.getByText("rr/03_after.csv cannot be used").waitFor();
  assert.deepEqual(faults, []);
});

test("a choice that fails in every recording is one problem", async (context) => {
  const { page, faults } = await open(context, example(context));
  await settled(page);
  await button(page, "Next").click();
  // Nobody stands up twice.
  const phase = page.getByRole("group", { name: "Phase 2" });
  await phase.getByLabel("Ends").selectOption("at “Stand up”");
  await page.getByText("Fits 0 of 28 recordings").waitFor();
  const message = (await phase.getByRole("alert").textContent()) ?? "";
  assert.match(message, /^rr\/01_after.csv: .* 27 more/);
  assert.equal(message.match(/\.csv/g)?.length, 1);
  assert.deepEqual(faults, []);
});

test("an empty folder and a broken study file say what to do, and the page goes on after it", async (context) => {
  const folder = workspace(context);
  const { page, faults } = await open(context, folder);
  await page.getByText("Copy the recordings into this folder").waitFor();
  for (const name of ["01.txt", "02.txt"]) folder.write(name, "790\n810\n".repeat(200));
  await button(page, "Look again").click();
  await page.getByText("2 recordings of 2 subjects", { exact: true }).waitFor();

  const drafted = folder.read("study.toml");
  folder.write("study.toml", `title = "unclosed\n${drafted}`);
  await page.reload();
  await page.getByText("study.toml, line 1:").waitFor();
  folder.write("study.toml", drafted);
  folder.write("03.txt", folder.read("01.txt"));
  await button(page, "Look again").click();
  await page.getByText("3 recordings of 3 subjects", { exact: true }).waitFor();
  assert.deepEqual(faults, []);
});

test("a factor that is left with one level is a problem at that factor", async (context) => {
  const folder = example(context);
  const { page, faults } = await open(context, folder);
  await settled(page);
  await button(page, "Next").click();
  await button(page, "Remove phase stand_up").click();
  await button(page, "Go to Analyses").click();
  const phase = page.getByLabel("phase", { exact: true });
  await phase.and(page.locator("[aria-invalid]")).selectOption("Do not compare");
  await settled(page);
  assert.equal(await page.locator("[aria-invalid]").count(), 0);
  assert.match(folder.read("study.toml"), /^within = \["visit"\]$/m);
  assert.deepEqual(faults, []);
});
