// The server writes every page and every word. This adds what plain forms cannot do.
"use strict";

const one = (selector) => document.querySelector(selector);

function uploading(form) {
  const send = () => {
    form.setAttribute("aria-busy", "true");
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
function correcting(form) {
  const isChanged = (list) => list.value !== (list.querySelector("[selected]")?.value ?? "");
  const show = () => {
    const pending = [...form.querySelectorAll("select")].some(isChanged);
    one("#unapplied").hidden = !pending;
    one("#calculate")?.toggleAttribute("disabled", pending);
  };
  form.addEventListener("change", show);
  addEventListener("pageshow", show);
}

async function following(bar) {
  let now;
  try {
    now = await (await fetch(bar.dataset.address)).json();
  } catch {
    one("#lost").hidden = false;
    return;
  }
  if (!now.active) return location.replace(location.href);
  one("#stage").textContent = now.text;
  if (now.total) bar.value = now.done / now.total;
  else bar.removeAttribute("value");
  setTimeout(following, 400, bar);
}

function trying(form) {
  let latest = 0;
  const ask = async () => {
    const turn = ++latest;
    const query = new URLSearchParams(new FormData(form));
    const answer = await (await fetch(`${form.dataset.address}&${query}`)).text();
    if (turn === latest) one("#tried").innerHTML = answer;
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
  "#settings": choosingMethod,
  "#corrections": correcting,
  "progress": following,
  "#trial": trying,
};
for (const [selector, start] of Object.entries(parts)) {
  if (one(selector)) start(one(selector));
}
