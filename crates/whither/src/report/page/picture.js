// A method between its callers and its callees.

import { grouped, h, svg } from "./dom.js";
import { address, kindOf, parse } from "./names.js";

/** @import { Call, Names } from "./data.js" */

const BOX = { width: 290, height: 40, stepX: 380, stepY: 48, letters: 37 };
/** How many methods a side shows at a time. */
const SIDE = 8;

/** @param {string} text */
function clipped(text) {
  const letters = [...text];
  return letters.length > BOX.letters ? `${letters.slice(0, BOX.letters - 1).join("")}…` : text;
}

/**
 * @param {Names} names
 * @param {Call} call
 * @param {number} column
 * @param {number} y its middle
 */
function box(names, [method, line], column, y) {
  const { type, name, parameters } = parse(names.signatures[method]);
  const x = column * BOX.stepX + 1;
  return svg(
    "a",
    { href: address(method, line), class: `${["caller", "centre", "callee"][column]} ${kindOf(names, method)}` },
    svg("title", {}, names.signatures[method]),
    svg("rect", { x, y: y - BOX.height / 2, width: BOX.width, height: BOX.height, rx: 6 }),
    svg("text", { x: x + 10, y: y - 4, class: "type" }, clipped(type)),
    svg("text", { x: x + 10, y: y + 12 }, clipped(`${name}(${parameters.join(", ")})`)),
  );
}

/**
 * An arrow from a box of `column` to one of the next.
 * @param {number} column
 * @param {number} from
 * @param {number} to
 */
function arrow(column, from, to) {
  const [left, right] = [column * BOX.stepX + BOX.width + 1, (column + 1) * BOX.stepX];
  const bend = (left + right) / 2;
  const d = `M${left} ${from} C${bend} ${from} ${bend - 8} ${to} ${right - 8} ${to} H${right} m-7 -4 l7 4 l-7 4`;
  return svg("path", { d });
}

/**
 * One call for each method, the application's first.
 * @param {Names} names
 * @param {Call[]} calls
 */
export function distinct(names, calls) {
  const first = [...new Map(calls.toReversed())].reverse();
  return first.sort((a, b) => Number(names.kinds[a[0]] === "j") - Number(names.kinds[b[0]] === "j"));
}

/**
 * @param {Names} names
 * @param {number} method
 * @param {Call[][]} sides the callers and the callees
 */
export function picture(names, method, sides) {
  const height = Math.min(SIDE, Math.max(1, ...sides.map((it) => it.length))) * BOX.stepY;
  const drawing = svg("svg", { viewBox: `0 0 ${2 * BOX.stepX + BOX.width + 2} ${height}`, "aria-label": "Calls" });
  const captions = sides.map((calls, side) => {
    const [group, caption] = [svg("g", {}), h("span")];
    drawing.append(group);
    /** @param {number} start */
    const draw = (start) => {
      const shown = calls.slice(start, start + SIDE);
      group.replaceChildren(
        ...shown.flatMap((call, at) => {
          const y = height / 2 + (at - (shown.length - 1) / 2) * BOX.stepY;
          return [side ? arrow(1, height / 2, y) : arrow(0, y, height / 2), box(names, call, 2 * side, y)];
        }),
      );
      const noun = side ? "Callees" : "Callers";
      if (calls.length <= SIDE) return caption.replaceChildren(`${noun}: ${calls.length || "none"}`);
      /** @param {string} label @param {number} to */
      const button = (label, to) => {
        const element = h("button", { type: "button", class: "pager" }, label);
        element.disabled = to < 0 || to >= calls.length;
        element.addEventListener("click", () => draw(to));
        return element;
      };
      const range = `${noun}: ${grouped(start + 1)} to ${grouped(start + shown.length)} of ${grouped(calls.length)}`;
      caption.replaceChildren(range, button("Back", start - SIDE), button("Next", start + SIDE));
    };
    draw(0);
    return caption;
  });
  drawing.append(box(names, [method, null], 1, height / 2));
  return h("figure", {}, h("figcaption", {}, ...captions), h("div", {}, drawing));
}
