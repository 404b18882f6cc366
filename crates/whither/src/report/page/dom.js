// Builds elements. Every string becomes a text node, so nothing from the analysed program is markup.

/** @typedef {Node | string | null | false} Child */

/** How many rows of a list appear at a time. */
const PAGE = 50;

/**
 * Spells out the characters that cannot be seen, or that would reorder their neighbours.
 * @param {string} text
 */
export function visible(text) {
  return text.replace(/(?![\t\n])[\p{Cc}\p{Bidi_Control}]/gu, (c) => {
    return `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`;
  });
}

/**
 * @template {Element} T
 * @param {T} element
 * @param {Record<string, string | number>} attributes
 * @param {Child[]} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  for (const child of children) if (child) element.append(typeof child === "string" ? visible(child) : child);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number>} attributes
 * @param {Child[]} children
 */
export function h(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * @param {keyof SVGElementTagNameMap} tag
 * @param {Record<string, string | number>} attributes
 * @param {Child[]} children
 */
export function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {number} count */
export function grouped(count) {
  return count.toLocaleString("en");
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {Child[]} children */
export function note(...children) {
  return h("p", { class: "note" }, ...children);
}

/**
 * @param {string} id
 * @param {string} title
 * @param {Child[]} children
 */
export function section(id, title, ...children) {
  return h("section", { id }, h("h2", {}, title), ...children);
}

/**
 * `text` as one word of a shell command.
 * @param {string} text
 */
export function shellWord(text) {
  return /^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/**
 * A row that opens, and makes its content when it first does.
 * @param {Child[]} title
 * @param {() => Promise<Child[]>} content
 */
export function folded(title, content) {
  const details = h("details", {}, h("summary", {}, ...title));
  details.addEventListener("toggle", async () => details.append(h("div", {}, ...(await content()))), { once: true });
  return details;
}

/**
 * A list that shows a page of its items at a time. A long one with `textOf` gets a filter.
 * @template T
 * @param {T[]} items
 * @param {(item: T) => Child[]} render
 * @param {(item: T) => string} [textOf]
 */
export function list(items, render, textOf) {
  const [rows, more] = [h("ul", { class: "rows" }), h("button", { type: "button" })];
  let chosen = items;
  const extend = () => {
    const shown = rows.childElementCount;
    rows.append(...chosen.slice(shown, shown + Math.max(PAGE, shown)).map((item) => h("li", {}, ...render(item))));
    more.textContent = `Show more (${grouped(chosen.length - rows.childElementCount)} left)`;
    more.hidden = rows.childElementCount === chosen.length;
  };
  more.addEventListener("click", extend);
  extend();
  if (!textOf || items.length <= 12) return h("div", {}, rows, more);

  const filter = h("input", { type: "search", class: "filter", placeholder: "Filter", "aria-label": "Filter" });
  filter.addEventListener("input", () => {
    const words = filter.value.toLowerCase().split(/\s+/);
    chosen = items.filter((item) => words.every((word) => textOf(item).toLowerCase().includes(word)));
    rows.replaceChildren();
    extend();
  });
  return h("div", {}, filter, rows, more);
}
