// The page of one method.

import { row } from "./data.js";
import { counted, folded, grouped, h, list, note, section, shellWord } from "./dom.js";
import { findingList, gapList } from "./findings.js";
import { address, kindOf, methodLink, methodWords, placeText, shortName } from "./names.js";
import { distinct, picture } from "./picture.js";
import { listing } from "./source.js";

/** @import { Call, Method, Names } from "./data.js" */

/**
 * @param {Names} names
 * @param {Method["variables"][number]} variable
 * @param {string} query the command that lists a variable's objects, without the variable
 */
function variableRow(names, [name, set, count], query) {
  const title = [h("span", { class: "name" }, name), " ", h("span", { class: "aside" }, counted(count, "object"))];
  if (count === 0) return h("div", { class: "closed" }, ...title);
  return folded(title, async () => {
    const objects = await Promise.all((await row("sets", set)).map((object) => row("objects", object)));
    const command = h("code", {}, `${query} ${shellWord(name)}`);
    return [
      objects.length < count && note(`The first ${grouped(objects.length)} are here. For all of them, run `, command),
      list(
        objects,
        ([text, method, line]) => [
          method === null
            ? h("span", { class: "name" }, text)
            : h("a", { href: address(method, line), class: `name ${kindOf(names, method)}` }, text),
        ],
        objects.length < count ? undefined : ([text]) => text,
      ),
    ];
  });
}

/**
 * @param {Names} names
 * @param {Call[]} calls
 * @param {number | null} caller the one method that makes them, if they are a method's own
 */
function callList(names, calls, caller) {
  if (calls.length === 0) return note("None.");
  return list(
    calls,
    ([method, line]) => [
      line !== null && h("a", { class: "line", href: address(caller ?? method, line) }, `line ${line}`),
      " ",
      methodLink(names, method, caller === null ? line : null),
    ],
    ([method]) => methodWords(names, method),
  );
}

/**
 * @param {number} index
 * @param {number | null} line
 */
export async function methodView(index, line) {
  const [about, names, findings, gaps] = await Promise.all([
    row("about"),
    row("names"),
    row("findings"),
    row("unseen"),
  ]);
  const signature = names.signatures[index];
  if (signature === undefined) return [h("h1", {}, "No such method"), note("This link is from another report.")];
  const [method, kind] = [await row("methods", index), kindOf(names, index)];
  const library = about.entering_analysis === null ? "JDK" : "library";
  const head = [
    h("h1", { class: "name" }, shortName(signature)),
    note(
      h("code", {}, signature),
      ` ${placeText(method)} `,
      h("span", { class: "tag" }, kind === "jdk" ? library : "application"),
      about.roots.includes(index) && h("span", { class: "tag" }, "entry point"),
    ),
  ];
  if (kind === "unreachable") return [...head, h("p", {}, "The analysis found no way to reach this method.")];

  if (kind === "jdk" && about.full_analysis !== null) {
    const isOfJdk = signature.startsWith("<java.");
    const command = (isOfJdk ? null : about.entering_analysis) ?? about.full_analysis;
    return [
      ...head,
      h("p", {}, `Not analysed: the ${library} is summarised. To analyse its code, run `, h("code", {}, command)),
      section("callers", "The application's calls to it", callList(names, method.callers, null)),
    ];
  }

  const found = findings.filter((it) => it.method === index || it.flow.some((step) => step.method === index));
  const unseen = gaps.filter((it) => it.method === index);
  const source = method.source === null ? null : await row("sources", method.source);
  const callees = distinct(names, method.callees).map(([callee]) => /** @type {Call} */ ([callee, null]));
  const query = `whither query ${about.directory} points-to ${shellWord(signature)}`;
  const variables = list(
    method.variables,
    (it) => [variableRow(names, it, query)],
    ([name]) => name,
  );
  return [
    ...head,
    picture(names, index, [distinct(names, method.callers), callees]),
    source && section("source", source.path, listing(source.text, line ?? method.line)),
    found.length > 0 && section("found", "Findings here or through here", findingList(names, found)),
    unseen.length > 0 && section("gaps", "Not followed", gapList(names, unseen)),
    section("variables", "What its variables point to", method.variables.length > 0 ? variables : note("It has none.")),
    h(
      "div",
      { class: "columns" },
      section("callers", "Calls to it", callList(names, method.callers, null)),
      section("callees", "Calls that it makes", callList(names, method.callees, index)),
    ),
    note(
      "For how it is reached, run ",
      h("code", {}, `whither why ${about.directory} reachable ${shellWord(signature)}`),
    ),
  ];
}
