// The first page: what was analysed, and what came of it.

import { row } from "./data.js";
import { counted, grouped, h, list, note, section } from "./dom.js";
import { gapKinds } from "./findings.js";
import { methodLink, methodWords } from "./names.js";

const FIGURES = [
  ["reachable_application_methods", "reachable methods of the application"],
  ["reachable_methods", "reachable methods"],
  ["call_edges", "call edges"],
  ["var_points_to", "points-to facts"],
  ["poly_calls", "calls with several targets"],
  ["may_fail_casts", "casts that may fail"],
];

/**
 * @param {string} href
 * @param {[label: string, value: string][]} rows
 */
function tally(href, rows) {
  const items = rows.map(([label, value]) => h("li", {}, h("a", { href }, label), h("span", {}, value)));
  return h("ul", { class: "rows tally" }, ...items);
}

export async function summaryView() {
  const { summary, checks, unseen, roots, entering_analysis, full_analysis } = await row("about");
  /** @type {string[]} */
  const inputs = summary.inputs;
  const analysis = `${summary.analysis}${summary.selective ? " --selective" : ""}`;
  const figures = FIGURES.map(([key, label]) =>
    h("div", { class: "figure" }, h("dd", {}, grouped(summary[key])), h("dt", {}, label)),
  );
  const starts = section("roots", "Where it starts");
  // The names are the largest block, so the rest does not wait for them.
  row("names").then((names) => {
    const words = (/** @type {number} */ root) => methodWords(names, root);
    starts.append(list(roots, (root) => [methodLink(names, root)], words));
  });
  const findings = checks.map((it) => /** @type {[string, string]} */ ([it.name, counted(it.count, "finding")]));
  const gaps = gapKinds(unseen).map(
    ([kind, title]) => /** @type {[string, string]} */ ([title, counted(unseen[kind] ?? 0, "place")]),
  );
  return [
    h("h1", {}, inputs[0].split(/[/\\]/).findLast(Boolean) ?? "Summary"),
    note("Analysed with ", h("code", {}, analysis), " against the JDK in ", h("code", {}, summary.jdk)),
    h("dl", { class: "figures" }, ...figures),
    full_analysis === null
      ? note("All but the first of these count the JDK's code too.")
      : note("The JDK's code is summarised and not analysed. To analyse it, run ", h("code", {}, full_analysis)),
    ...(entering_analysis === null
      ? []
      : [note("So is that of the dependencies. To analyse it, run ", h("code", {}, entering_analysis))]),
    h(
      "div",
      { class: "columns" },
      section("checks", "Findings", checks.length > 0 ? tally("#findings", findings) : note("No check was run.")),
      section("gaps", "Not followed in the application", tally("#unseen", gaps)),
    ),
    starts,
    section(
      "inputs",
      "Inputs",
      list(inputs, (input) => [h("span", { class: "name" }, input)]),
    ),
  ];
}
