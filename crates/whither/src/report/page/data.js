// The tables that `page.rs` put into the page. A method is known by its index among the sorted signatures.

/**
 * @typedef {object} About
 * @property {Record<string, any>} summary what `summary.json` has, but for the times
 * @property {string} directory the results, as a word of a shell command
 * @property {string | null} entering_analysis if dependencies are summarised, the command that analyses their code
 * @property {string | null} full_analysis if the JDK is summarised, the command that analyses its code too
 * @property {number[]} roots
 * @property {{name: string, count: number, listed: number}[]} checks
 * @property {Record<string, number>} unseen how many places of each kind the application has
 *
 * @typedef {object} Names
 * @property {string[]} signatures
 * @property {string} kinds a letter for each method: `a` the application's, `j` the JDK's, `u` not reachable
 *
 * @typedef {[method: number, line: number | null]} Call the other end, and the line in the caller
 *
 * @typedef {object} Method
 * @property {string | null} file
 * @property {number | null} line
 * @property {number | null} source
 * @property {Call[]} callers
 * @property {Call[]} callees
 * @property {[name: string, set: number, count: number][]} variables
 *
 * @typedef {{method: number | null, file: string | null, line: number | null}} Place
 * @typedef {Place & {message: string}} Step
 * @typedef {Step & {check: number, kind: string, details: string[], more: number, flow: Step[]}} Finding
 * @typedef {Place & {kind: string, what: string, application: boolean}} Gap
 *
 * @typedef {object} Tables
 * @property {About} about
 * @property {Names} names
 * @property {Method} methods
 * @property {number[]} sets
 * @property {[text: string, method: number | null, line: number | null]} objects
 * @property {{path: string, text: string}} sources
 * @property {Finding[]} findings
 * @property {Gap[]} unseen
 */

/** @type {Map<string, Promise<any[]>>} */
const unpacked = new Map();

/** @param {string} id */
function blockElement(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`its block ${id} is missing`);
  return element;
}

/** @param {string} id */
function unpack(id) {
  const text = atob(blockElement(id).textContent ?? "");
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

/**
 * @template {keyof Tables} Name
 * @param {Name} table
 * @returns {Promise<Tables[Name]>}
 */
export async function row(table, index = 0) {
  const size = Number(blockElement(`${table}-0`).dataset.rows);
  const id = `${table}-${Math.floor(index / size)}`;
  const block = unpacked.get(id) ?? unpack(id);
  unpacked.set(id, block);
  return (await block)[index % size];
}
