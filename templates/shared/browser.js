"use strict";
// Filters and sorts the findings. It moves and copies nodes, and never makes markup out of text.
const list = document.getElementById("list");
const filters = document.getElementById("filters");
const findings = list ? [...list.querySelectorAll(".finding")] : [];

// Whole cents in a BigInt, so that the total of what is shown is exact.
function dollars(cents) {
  const size = cents < 0n ? -cents : cents;
  const sign = cents < 0n ? "-" : cents > 0n ? "+" : "";
  return `${sign}$${(size / 100n).toLocaleString("en-US")}.${String(size % 100n).padStart(2, "0")}`;
}

function filter() {
  const fields = filters.elements;
  const words = fields.words.value.toLowerCase().split(/\s+/);
  for (const finding of findings) {
    const data = finding.dataset;
    const chosen = ["kind", "month", "charge"].every((key) => !fields[key].value || fields[key].value === data[key]);
    finding.hidden = !chosen || !words.every((word) => data.words.toLowerCase().includes(word));
  }
  const narrowed = [...fields].some((field) => field.value);
  for (const group of list.querySelectorAll(".cause, .fold")) {
    group.hidden = !group.querySelector(".finding:not([hidden])");
    if (narrowed && group.matches(".fold")) group.open = true;
  }
  const shown = findings.filter((finding) => !finding.hidden);
  const amounts = shown.map((finding) => finding.dataset.amount).filter(Boolean);
  const known = amounts.filter((amount) => amount !== "unknown");
  const net = known.reduce((sum, amount) => sum + BigInt(amount.replace(".", "")), 0n);
  const unknown = amounts.length - known.length;
  document.getElementById("count").textContent =
    `Showing ${shown.length} of ${findings.length}.` +
    (known.length ? ` Net of the known amounts shown: ${dollars(net)}.` : "") +
    (unknown ? ` The amount of ${unknown} is not known.` : "");
}

function clear() {
  filters.reset();
  filter();
}

function sort(button) {
  const key = button.dataset.sort;
  const order = button.dataset.order ? -Number(button.dataset.order) : key === "size" ? -1 : 1;
  for (const each of button.parentElement.children) {
    each.setAttribute("aria-pressed", each === button);
    delete each.dataset.order;
  }
  button.dataset.order = order;
  const compare = key === "size" ? (a, b) => a - b : (a, b) => a.localeCompare(b, "en");
  // The causes are sorted, and the findings within each.
  for (const parent of [list, ...list.querySelectorAll(".causes, .cause")]) {
    const children = [...parent.children].filter((child) => key in child.dataset);
    parent.append(...children.sort((a, b) => order * compare(a.dataset[key], b.dataset[key])));
  }
}

// An exhibit stands once in the file, under its month. A finding takes a copy when it is first opened.
function showExhibits(finding) {
  for (const link of finding.querySelectorAll("[data-exhibit]")) {
    const copy = document.getElementById(link.dataset.exhibit).cloneNode(true);
    copy.removeAttribute("id");
    link.replaceWith(copy);
  }
}

function openTarget() {
  const target = document.getElementById(location.hash.slice(1));
  if (!target) return;
  if (target.hidden) clear();
  for (let node = target.closest("details"); node; node = node.parentElement.closest("details")) node.open = true;
  target.scrollIntoView();
}

if (list) {
  const sorters = document.getElementById("sorters");
  filters.hidden = sorters.hidden = false;
  filters.addEventListener("input", filter);
  filters.addEventListener("submit", (event) => event.preventDefault());
  document.getElementById("clear").addEventListener("click", clear);
  for (const button of sorters.children) button.addEventListener("click", () => sort(button));
  for (const finding of findings) finding.addEventListener("toggle", () => showExhibits(finding));
  filter();
}
addEventListener("hashchange", openTarget);
openTarget();
