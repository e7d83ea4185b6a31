"use strict";
const byId = (id) => document.getElementById(id);
const chooser = byId("observer");
const labels = byId("labels").content.children;
const cardCount = document.querySelectorAll("article").length;
let chosen = 0;
let flagged = [];

function dim() {
  const { hidden, verdict } = chooser.selectedOptions[0].dataset;
  const classes = hidden.split(" ").filter(Boolean).map((number) => `.l${number}`);
  // One rule for each label, which the browser indexes by class. Dimming must not add up.
  const rule = (name) => `${name}{opacity:var(--dim,.42)}${name}>*{--dim:1}`;
  byId("dimming").textContent = classes.map(rule).join("");
  byId("verdict").textContent = verdict[0].toUpperCase() + verdict.slice(1) + ".";
}

function flag(element, name) {
  element?.setAttribute(name, "");
  if (element) flagged.push([element, name]);
}

// Highlights a downgrade's card, arrow, lines and causes, and returns its first line.
function choose(card) {
  for (const [element, name] of flagged) element.removeAttribute(name);
  flagged = [];
  chosen = Number(card.id.slice(1));
  flag(card, "data-chosen");
  flag(byId(card.dataset.arrow), "data-chosen");
  const first = card.querySelector("h3 a").hash.slice(1);
  const [, file, line] = first.match(/^(.*L)(\d+)$/);
  for (let offset = 0; offset < card.dataset.lines; offset++) {
    flag(byId(file + (Number(line) + offset)), "data-covered");
  }
  for (const quote of card.querySelectorAll(".quote")) flag(byId(quote.hash.slice(1)), "data-cause");
  return byId(first);
}

function follow(event) {
  const card = byId(location.hash.slice(1));
  if (!card?.matches("article")) return;
  // A link from the source has chosen the card already, and the source stays where it is.
  const isNew = !card.hasAttribute("data-chosen");
  const line = choose(card);
  const isSideBySide = getComputedStyle(document.querySelector("main")).display === "grid";
  if (isSideBySide && (isNew || !event)) line.scrollIntoView({ block: "nearest" });
}

function enlarge(isLarge) {
  byId("lattice").classList.toggle("large", isLarge);
  byId("enlarge").textContent = isLarge ? "close" : "enlarge";
}

addEventListener("click", ({ target }) => {
  const link = target.closest("a");
  if (link || target.id === "enlarge") enlarge(!link && !byId("lattice").matches(".large"));
  const card = link?.closest(".file") ? byId(link.hash.slice(1)) : target.closest("article");
  if (card) choose(card);
});

addEventListener("keydown", ({ key, ctrlKey, metaKey, altKey, target }) => {
  if (key === "Escape") enlarge(false);
  if (ctrlKey || metaKey || altKey || target === chooser || (key !== "j" && key !== "k")) return;
  const next = Math.min(Math.max(chosen + (key === "j" ? 1 : -1), 1), cardCount);
  if (next === 0) return;
  location.replace(`#d${next}`);
  follow();
});

// Titles are set on demand, so that a label's text is in the page only once.
addEventListener("mouseover", ({ target }) => {
  const number = target.getAttribute("class")?.match(/\b[lg](\d+)\b/)?.[1];
  if (number && target.matches(".v, .chunk > div")) {
    target.title = (target.matches(".v") ? "" : "runs under ") + labels[number].textContent;
  }
});

chooser.addEventListener("change", dim);
addEventListener("hashchange", follow);
// Going back may restore another choice.
addEventListener("pageshow", dim);
dim();
follow();
