// Finds methods by parts of their names.

import { row } from "./data.js";
import { counted, h, list, note } from "./dom.js";
import { methodLink } from "./names.js";

/**
 * In lower case, each method as `a.b.m` and as its signature. A nested class's `$` counts as a dot.
 * @type {{paths: string[], signatures: string[]} | undefined}
 */
let searchable;

/** @param {string} text */
function folding(text) {
  return text.toLowerCase().replaceAll("$", ".");
}

/** @param {string} signature */
function pathOf(signature) {
  const [colon, open] = [signature.indexOf(": "), signature.lastIndexOf("(")];
  return `.${signature.slice(1, colon)}.${signature.slice(signature.indexOf(" ", colon + 2) + 1, open)}`;
}

/**
 * The methods that have every word. Those whose name ends so come first, then those that have the words
 * outside their parameters; and in each group the application's before the JDK's.
 * @param {import("./data.js").Names} names
 * @param {string} query
 */
function matches(names, query) {
  if (!searchable) {
    const signatures = names.signatures.map(folding);
    searchable = { signatures, paths: signatures.map(pathOf) };
  }
  const { paths, signatures } = searchable;
  const words = folding(query).match(/[^\s(),]+/g) ?? [];
  const end = `.${words.at(-1)}`;
  /** @type {number[][]} */
  const groups = Array.from({ length: 9 }, () => []);
  for (let method = 0; method < paths.length; method++) {
    const path = paths[method];
    if (!words.every((word) => path.includes(word) || signatures[method].includes(word))) continue;
    const fit = words.every((word) => path.includes(word)) ? Number(!path.endsWith(end)) : 2;
    groups[3 * fit + "auj".indexOf(names.kinds[method])].push(method);
  }
  return groups.flat();
}

/** @param {string} query */
export async function searchView(query) {
  const names = await row("names");
  const found = matches(names, query);
  return [
    h("h1", {}, counted(found.length, "method")),
    found.length === 0 && note("The application's methods are listed, and those of libraries that it reaches."),
    list(found, (method) => [methodLink(names, method)]),
  ];
}
