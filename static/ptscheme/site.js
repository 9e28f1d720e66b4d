// Conveniences only: every page works without this file.
"use strict";

const each = (selector, act) => document.querySelectorAll(selector).forEach(act);

document.querySelector("[data-error-summary]")?.focus();

each("[data-print]", (button) => {
  button.hidden = false;
  button.addEventListener("click", () => window.print());
});

each("[data-copy]", (button) => {
  const box = document.getElementById(button.dataset.copy);
  button.hidden = false;
  button.addEventListener("click", async () => {
    box.select();
    // The clipboard interface exists only on HTTPS and on localhost.
    if (navigator.clipboard) await navigator.clipboard.writeText(box.value);
    else document.execCommand("copy");
    button.textContent = button.dataset.copied;
  });
});

// Show a number box only while the rule that it belongs to is chosen.
each("[data-only-with]", (box) => {
  const [rule, choice] = box.dataset.onlyWith.split("=");
  const update = () => {
    box.disabled = box.closest(".field").hidden = box.form.elements[rule].value !== choice;
  };
  box.form.addEventListener("change", update);
  update();
});

// "Not detected" and "Not tested" stand for the whole measurand, so they clear other replicates.
each("[data-fill]", (shortcuts) => {
  const first = document.getElementById(shortcuts.dataset.fill);
  shortcuts.hidden = false;
  shortcuts.addEventListener("click", ({ target }) => {
    if (!target.value) return;
    first.closest(".readings").querySelectorAll("input").forEach((box) => (box.value = ""));
    first.value = target.value;
    first.dispatchEvent(new Event("input", { bubbles: true }));
  });
});

each("[data-picker]", (picker) => {
  const ticks = [...document.getElementsByName(picker.dataset.picker)];
  const search = picker.querySelector("input");
  picker.hidden = false;
  search.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
  search.addEventListener("input", () => {
    for (const tick of ticks) {
      const row = tick.closest("div");
      row.hidden = !row.textContent.toLocaleLowerCase().includes(search.value.toLocaleLowerCase());
    }
  });
  picker.querySelector("button").addEventListener("click", () => {
    for (const tick of ticks) tick.checked ||= !tick.closest("div").hidden;
  });
});

each("[data-guard-changes]", (form) => {
  let changed = form.dataset.guardChanges === "changed";
  form.addEventListener("input", () => (changed = true));
  form.addEventListener("submit", () => (changed = false));
  window.addEventListener("beforeunload", (event) => changed && event.preventDefault());
});

each("[data-guess-zone]", (select) => {
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  if (select.value === "UTC" && [...select.options].some(({ value }) => value === zone)) {
    select.value = zone;
  }
});

// Beside a deadline, give the reader's own time where it differs from the provider's.
each("time[data-local]", (time) => {
  const instant = new Date(time.dateTime);
  const providers = (Date.parse(time.dateTime.slice(0, -6) + "Z") - instant) / 60000;
  if (providers === -instant.getTimezoneOffset()) return;
  const note = document.createElement("span");
  const style = { dateStyle: "long", timeStyle: "short" };
  note.className = "hint";
  note.textContent = `${time.dataset.local} ${instant.toLocaleString(document.documentElement.lang, style)}`;
  time.append(note);
});
