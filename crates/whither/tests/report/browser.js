// Uses the report of Shop.java in headless Chromium. It needs `cargo build`, `npm ci`, a JDK, and `chromium` on
// PATH or in CHROMIUM. With SCREENSHOTS set to a directory, it leaves a picture of each test's last view there.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { after, afterEach, before, beforeEach, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const here = import.meta.dirname;
const binary = process.env.WHITHER ?? resolve(here, "../../../../target/debug/whither");
const desk = mkdtempSync(join(tmpdir(), "whither-"));
const address = pathToFileURL(join(desk, "out/report.html")).href;
const [METHOD, VARIABLE] = [`x"'&lt$&\u202e`, "<img src=x onerror=alert(3)>"];
const CHECK = `.init flow = Flow<Method>
Finding("exec", m, line, "<b>runs</b>", "a detail"), flow.Ends("exec", m, line, "<b>runs</b>", m) :-
    Invocation(m, i, "<java.lang.Runtime: java.lang.Process exec(java.lang.String)>"), CallSite(m, i, line).
flow.Begins(m) :- Root(m).
flow.Leads(caller, m) :- Invocation(caller, _, m), Application(m).
flow.Step(m, m, line, "on the way") :- FirstLine(m, line).`;

let browser;
let page;
let trouble;

const run = (command, ...words) => execFileSync(command, words, { cwd: desk, encoding: "utf8", stdio: "pipe" });
const lines = (text) => text.trimEnd().split("\n");
const texts = (selector) => page.locator(selector).allTextContents();
const heading = (name) => page.getByRole("heading", { level: 1, name }).waitFor();

/** Replaces a text constant of a class file. */
function rename(file, from, to) {
  const constant = (text) => Buffer.concat([Buffer.of(1, 0, Buffer.byteLength(text)), Buffer.from(text)]);
  const [bytes, old] = [readFileSync(file), constant(from)];
  const at = bytes.indexOf(old);
  assert.notEqual(at, -1);
  writeFileSync(file, Buffer.concat([bytes.subarray(0, at), constant(to), bytes.subarray(at + old.length)]));
}

async function open(query, title) {
  await page.getByLabel("Search for a method").fill(query);
  await page.keyboard.press("Enter");
  await heading(title);
}

before(async () => {
  run("javac", "-g", "-d", "classes", join(here, "Shop.java"));
  rename(join(desk, "classes/shop/Shop.class"), "hostile", METHOD);
  rename(join(desk, "classes/shop/Shop.class"), "disguise", VARIABLE);
  writeFileSync(join(desk, "exec.dl"), CHECK);
  run(binary, "analyze", "classes");
  run(binary, "report", "out", "--sources", here, "--check", "exec.dl");
  const onPath = ["chromium-headless-shell", "chromium"].flatMap((name) =>
    process.env.PATH.split(delimiter).map((directory) => join(directory, name)),
  );
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  assert.ok(executablePath, "chromium is not on PATH");
  browser = await chromium.launch({ executablePath });
  page = await browser.newPage({ offline: true, viewport: { width: 1200, height: 1000 } });
  page.on("request", (request) => request.url().startsWith(address) || trouble.push(request.url()));
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("console", (message) => trouble.push(message.text()));
  page.on("dialog", (dialog) => trouble.push(dialog.message()) && dialog.dismiss());
});

beforeEach(async () => {
  trouble = [];
  await page.goto(address);
  await heading("classes");
});

afterEach(async ({ name }) => {
  const directory = process.env.SCREENSHOTS;
  if (directory) await page.screenshot({ path: join(directory, `${name.replaceAll(" ", "-")}.png`), fullPage: true });
  assert.deepEqual(trouble, []);
  assert.equal(await page.locator("main :is(img, script, b)").count(), 0);
});

after(async () => {
  await browser?.close();
  rmSync(desk, { recursive: true });
});

test("the summary has the counts and the entry point", async () => {
  const summary = JSON.parse(readFileSync(join(desk, "out/summary.json")));
  const figures = (await texts("dd")).map((text) => Number(text.replaceAll(",", "")));
  assert.deepEqual(figures.slice(0, 4), [15, summary.reachable_methods, summary.call_edges, summary.var_points_to]);
  assert.deepEqual(await texts(".tally span"), ["1 finding", "1 place", "0 places", "1 place"]);
  await page.getByRole("link", { name: "Shop.main(String[])" }).waitFor();
});

test("search puts the best fit first", async () => {
  await open("shop.nevercalled", "Shop.neverCalled()");
  await page.getByText("no way to reach").waitFor();
  await page.keyboard.press("Escape");
  await open("<shop.Shop: void order(java.lang.String)>", "Shop.order(String)");
  await page.getByLabel("Search for a method").fill("order");
  await heading(/\d+ methods/);
  const found = await texts("main li a");
  assert.equal(found[0], "Shop.order(String)");
  assert.ok(found.length > 1);
});

test("the picture leads to callers and callees", async () => {
  await open("Shop.total", "Shop.total(Shop$Price)");
  const drawn = await texts(".callee title");
  await page.getByRole("button", { name: "Next" }).click();
  drawn.push(...(await texts(".callee title")));
  assert.equal(drawn.length, 10);
  assert.deepEqual(drawn.sort(), lines(run(binary, "query", "out", "callees", "Shop.total")));
  await page.locator(".caller").click();
  await heading("Shop.main");
  assert.match((await texts("mark"))[0], /total\(prices/);
  await page.goBack();
  await heading("Shop.total");
});

test("a variable opens to its objects", async () => {
  await open("Shop.main", "Shop.main");
  await page.locator("summary", { hasText: "basket 2 objects" }).click();
  await page.locator("details li").first().waitFor();
  const expected = lines(run(binary, "query", "out", "points-to", "Shop.main", "basket"));
  assert.deepEqual((await texts("details li")).sort(), expected);
  assert.match(expected[0], /<\/script><img/);
});

test("a large set is cut short and its command gives the rest", async () => {
  await open("java.util.Objects.requireNonNull object", "Objects.requireNonNull(Object)");
  await page.locator("#variables summary").first().click();
  const count = Number((await texts("#variables summary .aside"))[0].replace(/\D/g, ""));
  const command = await page.locator("#variables code").textContent();
  const all = lines(run("sh", "-c", `whither() { "$0" "$@"; }; ${command}`, binary));
  assert.equal(all.length, count);
  await page.locator("details").getByRole("button", { name: "Show more (150 left)" }).click();
  const shown = await texts("details li");
  assert.equal(shown.length, 100);
  assert.ok(shown.every((object) => all.includes(object)));
});

test("a finding opens to its flow", async () => {
  await page.getByRole("link", { name: "Findings" }).click();
  await page.getByText("<b>runs</b>").click();
  await page.locator(".flow").waitFor();
  assert.deepEqual((await texts(".flow a")).slice(0, 2), ["Shop.java:8", "Shop.java:18"]);
  assert.match((await texts(".flow pre"))[1], /^Runtime.*<script>alert\(2\)<\/script>$/);
  assert.deepEqual(await texts(".details li"), ["a detail"]);
});

test("what was not followed has its places", async () => {
  await page.getByRole("link", { name: "Not followed" }).click();
  await heading("could not follow");
  assert.match((await texts("#native li"))[0], /Shop.audit\(\)/);
  await page.locator("#reflection").getByRole("link", { name: "Shop.java:12" }).click();
  await heading("Shop.main");
  assert.match((await texts("mark"))[0], /Class.forName/);
});

test("names stay text", async () => {
  await open("shop &lt", `Shop.x"'&lt$&\\u202e(Object)`);
  assert.deepEqual(await texts("#variables .name"), [VARIABLE]);
  assert.deepEqual(await texts(".centre text"), ["Shop", `x"'&lt$&\\u202e(Object)`]);
});

test("a wrong address is explained", async () => {
  await page.goto(`${address}#method=<img>`);
  await heading("No such method");
});
