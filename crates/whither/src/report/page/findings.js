// What the checks found, and what the analysis could not follow.

import { row } from "./data.js";
import { counted, folded, grouped, h, list, note, section } from "./dom.js";
import { placeLink, placeWords } from "./names.js";
import { excerpt } from "./source.js";

/** @import { Finding, Gap, Names, Step } from "./data.js" */

const BUILT_IN_SOURCES =
  "Only what servlets and Spring's handlers receive counts as untrusted here. For other sources, save the JSON of " +
  "whither check with --spec, and give it to --findings.";

/** Each kind of gap, its title, and what it means for the results. */
const GAPS = [
  ["reflection", "Reflective calls", "These lead nowhere, or may lead further. --reflection-log fills such gaps."],
  ["missing class", "Missing classes", "Their own code is not followed. Add their jars to --classpath."],
  ["native", "Native methods", "These return a stand-in, throw what they declare, and call nothing."],
];

/** The same for the rarer kinds, which are shown only where they occur. */
const RARE_GAPS = [
  ["not started", "Not analysed", "A container would run these, and the analysis did not. Precompile any JSPs."],
  ["missing method", "Missing methods", "Their classes lack these. Use the jars and JDK that the program runs with."],
  ["missing field", "Missing fields", "Their classes lack these. Use the jars and JDK that the program runs with."],
  ["empty result", "Calls without a result", "The JDK gives these no object. It returns null, or was not followed."],
  ["idle callback", "Idle callbacks", "The JDK is handed these, and was not seen to run any of their code."],
];

/** @param {Record<string, number>} counts of the application's gaps, by kind */
export function gapKinds(counts) {
  return [...GAPS, ...RARE_GAPS.filter(([kind]) => kind in counts)];
}

/**
 * @param {Names} names
 * @param {Step} step
 */
async function stepItem(names, step) {
  return h("li", {}, h("div", {}, step.message), placeLink(names, step), await excerpt(step));
}

/**
 * @param {Names} names
 * @param {Finding} finding
 */
async function findingBody(names, finding) {
  const { details, more, flow } = finding;
  return [
    flow.length === 0 && (await excerpt(finding)),
    details.length > 0 && h("ul", { class: "details" }, ...details.map((it) => h("li", {}, it))),
    more > 0 && note(`and ${grouped(more)} more`),
    flow.length > 0 && h("ol", { class: "flow" }, ...(await Promise.all(flow.map((it) => stepItem(names, it))))),
  ];
}

/**
 * @param {Names} names
 * @param {Finding[]} findings
 */
export function findingList(names, findings) {
  /** @param {Finding} it */
  const title = (it) => [h("span", { class: "tag found" }, it.kind), " ", it.message, " ", placeLink(names, it)];
  return list(
    findings,
    (it) => [folded(title(it), () => findingBody(names, it))],
    (it) => `${it.kind} ${it.message} ${placeWords(names, it)}`,
  );
}

export async function findingsView() {
  const [about, names, findings] = await Promise.all([row("about"), row("names"), row("findings")]);
  const sections = about.checks.map(({ name, count, listed }, index) => {
    const found = findings.filter((it) => it.check === index);
    return section(
      `check-${index}`,
      `${name}: ${counted(count, "finding")}`,
      listed < count &&
        note(`The first ${grouped(listed)} are here. All are printed by `, h("code", {}, "whither check")),
      Object.keys(about.unseen).length > 0 &&
        note(
          "These may be wrong or incomplete, since ",
          h("a", { href: "#unseen" }, "some code was not followed"),
          ".",
        ),
      name === "taint" && note(BUILT_IN_SOURCES),
      count > 0 && findingList(names, found),
    );
  });
  return [
    h("h1", {}, "Findings"),
    ...sections,
    note("For other checks, run ", h("code", {}, `whither report ${about.directory} --check CHECK`)),
  ];
}

/**
 * @param {Names} names
 * @param {Gap[]} gaps
 */
export function gapList(names, gaps) {
  return list(
    gaps,
    (it) => [
      h("span", { class: "tag" }, it.kind),
      " ",
      h("span", { class: "name" }, it.what),
      " ",
      placeLink(names, it),
    ],
    (it) => `${it.what} ${placeWords(names, it)}`,
  );
}

export async function unseenView() {
  const [about, names, gaps] = await Promise.all([row("about"), row("names"), row("unseen")]);
  const sections = gapKinds(about.unseen).map(([kind, title, meaning]) => {
    const [ours, jdk] = [true, false].map((side) => gaps.filter((it) => it.kind === kind && it.application === side));
    return section(
      kind.replace(" ", "-"),
      title,
      note(meaning),
      ours.length > 0 ? gapList(names, ours) : h("p", {}, "None in the application."),
      jdk.length > 0 && folded([`${counted(jdk.length, "place")} in libraries`], async () => [gapList(names, jdk)]),
    );
  });
  const unlisted = "Classes that are generated or fetched at run time are not seen or listed.";
  return [h("h1", {}, "What the analysis could not follow"), note(unlisted), ...sections];
}
