// The server writes every page and every word. This adds what plain forms cannot do.
"use strict";

const one = (selector) => document.querySelector(selector);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

function lost() {
  one("#lost").hidden = false;
  one("#lost").scrollIntoView({ block: "nearest" });
}

// What is typed goes to the server a moment later, and always before the page is left.
const unsaved = new Map();
let saving = null;
let timer;

async function save(keepalive = false) {
  clearTimeout(timer);
  const batches = [...unsaved];
  unsaved.clear();
  const turn = (saving = (async (before) => {
    if (!keepalive) await before;
    for (const [address, body] of batches) {
      const answer = await fetch(address, { method: "POST", body, keepalive }).catch(() => null);
      if (!answer?.ok) lost();
    }
  })(saving));
  await turn;
  if (saving === turn) saving = null;
}

function keeping() {
  const isBehind = () => unsaved.size || saving;
  addEventListener("input", ({ target }) => {
    const form = target.form;
    const address = form?.dataset.draft ?? (form?.matches("[data-saved]") && form.getAttribute("action"));
    if (!address || target.type === "checkbox") return;
    if (!unsaved.has(address)) unsaved.set(address, new URLSearchParams());
    unsaved.get(address).set(target.name, target.value);
    clearTimeout(timer);
    timer = setTimeout(save, 300);
  });
  addEventListener("click", async (event) => {
    const link = event.target.closest("a[href]");
    if (!link || !isBehind() || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    await save();
    link.click();
  });
  addEventListener("submit", async (event) => {
    const { target: form, submitter } = event;
    if (event.defaultPrevented) return;
    if (form.matches("[data-saved]") || form.dataset.sent) return event.preventDefault();
    if (isBehind()) {
      event.preventDefault();
      await save();
      setTimeout(() => form.requestSubmit(submitter));
    } else if (submitter?.dataset.confirm && !confirm(submitter.dataset.confirm)) {
      event.preventDefault();
    } else if (form.method === "post") {
      form.dataset.sent = "yes";
      setTimeout(() => delete form.dataset.sent, 3000);
    }
  });
  addEventListener("pagehide", () => save(true));
}

// A box with a mistake, or with a draft, must not stay folded away.
function unfolding() {
  const drafts = all("[data-given]").filter((box) => box.value !== box.dataset.given);
  const marked = all(".marked").filter((box) => !box.closest("[hidden]"));
  for (const box of [...marked, ...drafts]) {
    for (let fold = box; (fold = fold.parentElement.closest("details")); ) fold.open = true;
  }
  marked[0]?.querySelector("input, select").focus({ preventScroll: true });
  marked[0]?.scrollIntoView({ block: "center" });
}

function uploading(form) {
  const send = async () => {
    form.setAttribute("aria-busy", "true");
    await save();
    form.submit();
  };
  form.addEventListener("change", send);
  addEventListener("pageshow", () => {
    form.reset();
    form.removeAttribute("aria-busy");
  });
  addEventListener("dragover", (event) => {
    event.preventDefault();
    form.classList.add("over");
  });
  addEventListener("dragleave", () => form.classList.remove("over"));
  addEventListener("drop", async (event) => {
    event.preventDefault();
    form.classList.remove("over");
    const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
    const found = items.map((item) => item.webkitGetAsEntry() || item.getAsFile());
    const chosen = new DataTransfer();
    for (const entry of found) await gather(entry, chosen);
    one("#files").files = chosen.files;
    if (items.length) send();
  });
}

// Each file goes under its path within what was dropped.
async function gather(entry, chosen) {
  if (entry instanceof File) {
    chosen.items.add(entry);
  } else if (entry.isFile) {
    const file = await new Promise((done, fail) => entry.file(done, fail));
    chosen.items.add(new File([file], entry.fullPath.slice(1)));
  } else {
    const reader = entry.createReader();
    const more = () => new Promise((done, fail) => reader.readEntries(done, fail));
    for (let batch = await more(); batch.length; batch = await more()) {
      for (const inner of batch) await gather(inner, chosen);
    }
  }
}

function choosingMethod(form) {
  const show = () => {
    const method = form.querySelector("[name=method]:checked").value;
    for (const part of form.querySelectorAll("[data-methods]")) {
      part.hidden = !part.dataset.methods.split(" ").includes(method);
    }
  };
  form.addEventListener("change", show);
  addEventListener("pageshow", show);
  show();
}

// A correction that is chosen but not applied would seem to count, and would not.
function awaiting(form) {
  const show = () => {
    const pending = all("[data-given]", form).some((box) => box.value !== box.dataset.given);
    form.querySelector(".unapplied").hidden = !pending;
    one("#calculate")?.toggleAttribute("disabled", pending);
  };
  form.addEventListener("input", show);
  addEventListener("pageshow", show);
}

async function following(bar) {
  let now;
  try {
    now = await (await fetch(bar.dataset.address)).json();
  } catch {
    return lost();
  }
  // The page would be taken from under someone who is naming the run.
  if (!now.active && !(unsaved.size || saving)) return location.replace(location.href.split("#")[0]);
  one("#stage").textContent = now.text;
  if (now.total) bar.value = now.done / now.total;
  else bar.removeAttribute("value");
  setTimeout(following, 400, bar);
}

function trying(form) {
  let latest = 0;
  const notice = one("#lost");
  const ask = async () => {
    const turn = ++latest;
    const query = new URLSearchParams(new FormData(form));
    const answer = await fetch(`${form.dataset.address}&${query}`).catch(() => null);
    const cards = answer?.ok ? await answer.text() : null;
    if (turn !== latest) return;
    one("#tried").innerHTML = cards ?? "";
    one("#tried").append(notice);
    notice.hidden = cards !== null;
  };
  form.addEventListener("input", ask);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    ask();
  });
  ask();
}

const parts = {
  "#upload": uploading,
  "#history": (form) => form.addEventListener("change", () => form.requestSubmit()),
  "#settings": choosingMethod,
  "[data-pending]": awaiting,
  "progress": following,
  "#trial": trying,
  "main": unfolding,
  "body": keeping,
};
for (const [selector, start] of Object.entries(parts)) {
  if (one(selector)) start(one(selector));
}
