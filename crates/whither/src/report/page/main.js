// Shows the view that the address names, so that links, reloading and the Back button work.

import { h, note } from "./dom.js";
import { findingsView, unseenView } from "./findings.js";
import { methodView } from "./method.js";
import { searchView } from "./search.js";
import { summaryView } from "./summary.js";

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
const searchBox = /** @type {HTMLInputElement} */ (document.getElementById("search"));
/** Counts the views that were asked for, so that a slow one does not replace a later one. */
let asked = 0;

function parameters() {
  return new URLSearchParams(location.hash.slice(1));
}

/** @param {URLSearchParams} route */
function view(route) {
  if (route.has("method")) return methodView(Number(route.get("method")), Number(route.get("line")) || null);
  if (route.has("search")) return searchView(route.get("search") ?? "");
  if (route.has("findings")) return findingsView();
  if (route.has("unseen")) return unseenView();
  return summaryView();
}

async function show() {
  const [turn, route] = [++asked, parameters()];
  main.ariaBusy = "true";
  if (searchBox.value !== (route.get("search") ?? "")) searchBox.value = route.get("search") ?? "";
  const children = await view(route).catch((error) => [h("h1", {}, "This report cannot be read"), note(`${error}`)]);
  if (turn !== asked) return;
  main.replaceChildren(...children.flatMap((it) => it || []));
  document.title = `${main.querySelector("h1")?.textContent} · Whither`;
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.getAttribute("href") === (location.hash || "#") ? "page" : null;
  }
  window.scrollTo(0, 0);
  const [listing, mark] = [main.querySelector(".listing"), main.querySelector("mark")];
  if (listing && mark) {
    listing.scrollTop = mark.offsetTop - listing.clientHeight / 4;
    if (route.has("line")) mark.scrollIntoView({ block: "nearest" });
  }
  main.ariaBusy = "false";
}

searchBox.addEventListener("input", () => {
  const target = `#${new URLSearchParams({ search: searchBox.value })}`;
  // One search is one step of the history, however many keys it takes.
  if (parameters().has("search")) history.replaceState(null, "", target);
  else history.pushState(null, "", target);
  show();
});
searchBox.addEventListener("keydown", async (event) => {
  if (event.key !== "Enter" || !parameters().has("search")) return;
  await show();
  main.querySelector("a")?.click();
});
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target instanceof HTMLInputElement) return;
  event.preventDefault();
  searchBox.focus();
});
window.addEventListener("hashchange", show);
show();
