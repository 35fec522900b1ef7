// A folder, the command that serves it, and its page in headless Chromium.
// VAGAL names the command, and CHROMIUM the browser if it is not on the path.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { chromium } from "playwright-core";

/** @import {TestContext} from "node:test" */

const VAGAL = resolve(process.env.VAGAL ?? "target/release/vagal");
const BROWSER = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();

/**
 * A folder with these files, which goes when the test ends.
 * @param {TestContext} context
 * @param {Record<string, string>} files
 */
export function workspace(context, files = {}) {
  const path = mkdtempSync(join(tmpdir(), "vagal-"));
  context.after(() => rmSync(path, { recursive: true }));
  /** @type {(...words: string[]) => unknown} */
  const vagal = (...words) => execFileSync(VAGAL, words, { cwd: path, stdio: "pipe" });
  /** @type {(name: string) => string} */
  const read = (name) => readFileSync(join(path, name), "utf8");
  /** @type {(name: string, text: string) => void} */
  const write = (name, text) => writeFileSync(join(path, name), text);
  /** @type {(name: string) => Record<string, string>[]} Of a table whose cells hold no comma. */
  const rows = (name) => {
    const lines = read(name).trim().split("\n");
    const [header, ...cells] = lines.filter((line) => !line.startsWith("#")).map((line) => line.split(","));
    return cells.map((row) => Object.fromEntries(header.map((column, index) => [column, row[index]])));
  };
  for (const [name, text] of Object.entries(files)) write(name, text);
  return { path, vagal, read, write, rows };
}

/**
 * Starts a command and opens its page. `faults` gathers the page's errors, and its requests to anywhere else.
 * @param {TestContext} context
 * @param {string} folder
 * @param {string[]} words
 * @param {{width: number, height: number}} viewport
 */
export async function serve(context, folder, words, viewport) {
  const server = spawn(VAGAL, words, { cwd: folder });
  context.after(() => server.kill());
  const address = String(await once(server.stdout, "data")).trim();
  const browser = await chromium.launch({ executablePath: BROWSER, args: ["--disable-quic"] });
  context.after(() => browser.close());
  const page = await browser.newPage({ viewport });
  /** @type {string[]} */
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => request.url().startsWith(new URL(address).origin) || faults.push(request.url()));
  await page.goto(address);
  return { page, faults };
}

/** @type {(value: number, expected: number, tolerance: number) => void} */
export const near = (value, expected, tolerance) =>
  assert.ok(Math.abs(value - expected) <= tolerance, `${value}, expected ${expected}`);
