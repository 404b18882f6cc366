// Source text, where the report was given it.

import { row } from "./data.js";
import { h } from "./dom.js";

/** @import { Place } from "./data.js" */

/**
 * A whole file with its line numbers. The page scrolls it to the marked line.
 * @param {string} text
 * @param {number | null} line
 */
export function listing(text, line) {
  const lines = text.replace(/\n$/, "").split("\n");
  const code =
    line && line <= lines.length
      ? h(
          "pre",
          {},
          line > 1 && `${lines.slice(0, line - 1).join("\n")}\n`,
          h("mark", {}, lines[line - 1] || " "),
          lines.slice(line).join("\n"),
        )
      : h("pre", {}, text);
  const numbers = h("pre", { class: "numbers", "aria-hidden": "true" }, lines.map((_, at) => at + 1).join("\n"));
  return h("div", { class: "listing", tabindex: 0 }, numbers, code);
}

/**
 * The one line at a place.
 * @param {Place} place
 */
export async function excerpt({ method, line }) {
  const source = method === null ? null : (await row("methods", method)).source;
  if (source === null || !line) return null;
  const text = (await row("sources", source)).text.split("\n", line)[line - 1]?.trim();
  return text ? h("pre", { class: "excerpt" }, text) : null;
}
