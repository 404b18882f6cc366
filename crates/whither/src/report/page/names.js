// How methods and places are written and linked.

import { h } from "./dom.js";

/** @import { Names, Place } from "./data.js" */

/** @type {Record<string, string>} */
const KINDS = { a: "application", j: "jdk", u: "unreachable" };

/**
 * The parts of `<a.B: void m(int)>`.
 * @param {string} signature
 */
export function parse(signature) {
  const [, scope = "", type = "", name = signature, parameters = ""] =
    /^<(?:([^:]*)\.)?([^:]*): \S+ ([^(]*)\((.*)\)>$/s.exec(signature) ?? [];
  return { scope, type, name, parameters: parameters.split(",").map((it) => it.slice(it.lastIndexOf(".") + 1)) };
}

/**
 * `B.m(int)`
 * @param {string} signature
 */
export function shortName(signature) {
  const { type, name, parameters } = parse(signature);
  return type ? `${type}.${name}(${parameters.join(", ")})` : signature;
}

/**
 * @param {Names} names
 * @param {number} method
 */
export function kindOf(names, method) {
  return KINDS[names.kinds[method]];
}

/**
 * @param {number} method
 * @param {number | null} [line]
 */
export function address(method, line) {
  return `#method=${method}${line ? `&line=${line}` : ""}`;
}

/**
 * A link to a method, followed by its package.
 * @param {Names} names
 * @param {number} method
 * @param {number | null} [line]
 */
export function methodLink(names, method, line) {
  const [signature, kind] = [names.signatures[method], kindOf(names, method)];
  return h(
    "span",
    {},
    h("a", { href: address(method, line), class: `name ${kind}`, title: signature }, shortName(signature)),
    " ",
    h("span", { class: "aside" }, parse(signature).scope),
    kind === "unreachable" && h("span", { class: "tag" }, "not reachable"),
  );
}

/**
 * `File.java:12`
 * @param {Omit<Place, "method">} place
 */
export function placeText({ file, line }) {
  return `${file ?? ""}${line ? `:${line}` : ""}`;
}

/**
 * A link to a line, followed by its method.
 * @param {Names} names
 * @param {Place} place
 */
export function placeLink(names, place) {
  if (place.method === null) return h("span", { class: "name" }, placeText(place));
  const signature = names.signatures[place.method];
  const attributes = { href: address(place.method, place.line), class: `name ${kindOf(names, place.method)}` };
  return h(
    "span",
    {},
    h("a", attributes, placeText(place) || "method"),
    h("span", { class: "aside", title: signature }, ` in ${shortName(signature)}`),
  );
}

/**
 * What a filter looks at in a place.
 * @param {Names} names
 * @param {Place} place
 */
export function placeWords(names, place) {
  return `${placeText(place)} ${place.method === null ? "" : methodWords(names, place.method)}`;
}

/**
 * @param {Names} names
 * @param {number} method
 */
export function methodWords(names, method) {
  return `${shortName(names.signatures[method])} ${names.signatures[method]}`;
}
