// Comforts only: every screen works without this script.
"use strict";

const busy = document.getElementById("busy");
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const POLL_PAUSE_MS = 300;
const MB = 1e6;

// The cookie now holds the key, so it need not stand in the address bar or go into a bookmark.
function hideKey() {
  const address = new URL(location.href);
  if (address.searchParams.has("key")) {
    address.searchParams.delete("key");
    history.replaceState(null, "", address);
  }
}

async function filesUnder(entry, path = "") {
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) => entry.file(resolve, reject));
    return [new File([file], path + file.name)];
  }
  const reader = entry.createReader();
  const files = [];
  // A folder is handed over in batches, until an empty one.
  for (let batch; (batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject))).length; ) {
    for (const inner of batch.filter((each) => !each.name.startsWith("."))) {
      files.push(...(await filesUnder(inner, `${path}${entry.name}/`)));
    }
  }
  return files;
}

function droppedFiles(transfer) {
  const items = [...transfer.items].filter((item) => item.kind === "file");
  const found = items.map((item) => {
    const entry = item.webkitGetAsEntry();
    return entry?.isDirectory ? filesUnder(entry) : [item.getAsFile()];
  });
  return Promise.all(found).then((lists) => lists.flat());
}

// The server would cut off an upload that is too large, and the browser would then show an error of its own.
function send(zone) {
  const files = [...zone.elements.files.files];
  const { mostBytes, mostFiles } = zone.dataset;
  const error = zone.querySelector(".error");
  if (files.length > mostFiles || files.reduce((sum, file) => sum + file.size, 0) > mostBytes) {
    error.textContent = `That is too much at once. Drop at most ${mostFiles} files or ${mostBytes / MB} MB at a time.`;
  } else if (files.length) {
    error.textContent = "";
    zone.requestSubmit();
  }
}

function acceptDrops() {
  const zones = all("form.drop");
  const zoneOf = (event) => event.target.closest?.("form.drop") ?? zones[0];
  const highlight = (zone) => zones.forEach((each) => each.classList.toggle("over", each === zone));
  zones.forEach((zone) => zone.elements.files.addEventListener("change", () => send(zone)));
  document.addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    // Otherwise the browser would leave the page to show the file.
    event.preventDefault();
    event.dataTransfer.dropEffect = zones.length ? "copy" : "none";
    highlight(zoneOf(event));
  });
  document.addEventListener("dragleave", () => highlight(null));
  document.addEventListener("drop", async (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    highlight(null);
    const zone = zoneOf(event);
    if (!zone) return;
    try {
      const chosen = new DataTransfer();
      for (const file of await droppedFiles(event.dataTransfer)) chosen.items.add(file);
      zone.elements.files.files = chosen.files;
      send(zone);
    } catch {
      zone.querySelector(".error").textContent = "That could not be read. Use the button to choose the files.";
    }
  });
}

async function followProgress(region) {
  let response;
  try {
    response = await fetch(location.href, { headers: { Accept: "text/html" } });
  } catch {
    region.querySelector("p").textContent = "The program has ended. Start it again with: swpa-audit serve";
    region.querySelector("progress").remove();
    return;
  }
  if (response.status !== 202) return location.reload();
  const latest = new DOMParser().parseFromString(await response.text(), "text/html").getElementById("progress");
  const [status, latestStatus] = [region, latest].map((each) => each.querySelector("p"));
  if (status.textContent !== latestStatus.textContent) status.textContent = latestStatus.textContent;
  region.querySelector("progress").replaceWith(latest.querySelector("progress"));
  setTimeout(followProgress, POLL_PAUSE_MS, region);
}

// The terms of a contract that the customer does not have are hidden.
function followPresence(choice) {
  const update = () => {
    const isAbsent = choice.querySelector(":checked")?.value !== "true";
    for (const part of all("[data-within]", choice.closest("form"))) {
      if (part.dataset.within !== choice.dataset.shows) continue;
      part.hidden = isAbsent;
      // A hidden choice that needs an answer would hold the form back.
      all("[required]", part).forEach((input) => (input.disabled = isAbsent));
    }
  };
  choice.addEventListener("change", update);
  update();
}

function addRow(button) {
  const row = button.previousElementSibling.cloneNode(true);
  all("input", row).forEach((input) => (input.value = ""));
  button.before(row);
  row.querySelector("input").focus();
}

function followTicks(group) {
  const boxes = all("[type=checkbox]", group);
  const validate = () => {
    const isLacking = "needsOne" in group.dataset && !boxes.some((box) => box.checked);
    boxes[0].setCustomValidity(isLacking ? "Tick at least one." : "");
  };
  group.querySelector("button")?.addEventListener("click", () => {
    const tick = boxes.some((box) => !box.checked);
    boxes.forEach((box) => (box.checked = tick));
    validate();
  });
  group.addEventListener("change", validate);
  validate();
}

document.documentElement.classList.add("script");
hideKey();
acceptDrops();
all("#progress").forEach(followProgress);
all("[data-shows]").forEach(followPresence);
all("[data-ticks]").forEach(followTicks);
all("[data-add-row]").forEach((button) => button.addEventListener("click", () => addRow(button)));
for (const input of all("input[name^='typed:']")) {
  input.addEventListener("input", () => (input.parentElement.querySelector("[type=radio]").checked = true));
}
document.addEventListener("submit", (event) => {
  // A second click would make a second case, or a second entry.
  if (busy.textContent) event.preventDefault();
  busy.textContent = "Working…";
});
addEventListener("pageshow", () => (busy.textContent = ""));
addEventListener("keydown", (event) => event.key === "Escape" && (busy.textContent = ""));
document.querySelector("[data-focus]")?.focus();
