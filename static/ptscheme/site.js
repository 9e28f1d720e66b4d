// Conveniences only: every page works without this file.
"use strict";

const each = (selector, act) => document.querySelectorAll(selector).forEach(act);

each("[data-error-summary]", (summary) => {
  summary.focus();
  // Going back to this page then opens the form, and not the browser's offer to send it again.
  history.replaceState(null, "", location.href);
});

// A double click sends a form once.
each("form[method=post]", (form) => {
  let sentAt = -Infinity;
  form.addEventListener("submit", (event) => {
    if (event.timeStamp - sentAt < 2000) event.preventDefault();
    else sentAt = event.timeStamp;
  });
});

// "Fill in U" comes back scrolled to the box that it filled. If the form were sent to that
// address again, the answer would be scrolled there too, past the summary of its errors.
each("button[name=offer]", ({ form }) => (form.action = location.pathname + location.search));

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

// Show a box, or a part of a form, only with certain choices: "assigned=given reference".
const whileChosen = (element, condition, show) => {
  const [rule, choices] = condition.split("=");
  const form = element.closest("form");
  const update = () => show(choices.split(" ").includes(form.elements[rule].value));
  form.addEventListener("change", update);
  update();
};
each("[data-only-with]", (box) =>
  whileChosen(box, box.dataset.onlyWith, (on) => (box.disabled = box.closest(".field").hidden = !on)),
);
each("[data-shown-with]", (part) => whileChosen(part, part.dataset.shownWith, (on) => (part.hidden = !on)));

// "Not detected" and "Not tested" stand for the whole measurand, so they clear other replicates.
// A second press brings back what was there.
each("[data-fill]", (shortcuts) => {
  const first = document.getElementById(shortcuts.dataset.fill);
  const boxes = [...first.closest(".readings").querySelectorAll("input")];
  let before = [];
  shortcuts.hidden = false;
  shortcuts.addEventListener("click", ({ target }) => {
    if (!target.value) return;
    const values = first.value === target.value ? before : [target.value];
    if (!shortcuts.querySelector(`[value="${CSS.escape(first.value)}"]`)) before = boxes.map((box) => box.value);
    boxes.forEach((box, n) => (box.value = values[n] ?? ""));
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
  for (const name of ["submit", "saved"]) form.addEventListener(name, () => (changed = false));
  window.addEventListener("beforeunload", (event) => changed && event.preventDefault());
});

// What was typed outlasts a change of language. Where the server cannot, the tab keeps it.
each("[data-keep-typing]", (chooser) => {
  const forms = [...document.querySelectorAll("main form[method=post]")];
  const here = (form) => new URL(form.getAttribute("action") ?? "", location).pathname === location.pathname;
  const typedIn = new Set("afterSending" in chooser.dataset ? forms.filter(here) : []);
  const boxes = () => [...document.querySelectorAll("main input:is([type=text], [type=email])")];
  for (const form of forms) form.addEventListener("input", () => typedIn.add(form));
  const [page, texts] = JSON.parse(sessionStorage.getItem("typed")) ?? [];
  sessionStorage.removeItem("typed");
  if (page === location.href) for (const box of boxes()) box.value = texts[box.name] ?? box.value;

  const keep = async () => {
    if (!chooser.dataset.keepTyping) {
      const texts = Object.fromEntries(boxes().map((box) => [box.name, box.value]));
      return sessionStorage.setItem("typed", JSON.stringify([location.href, texts]));
    }
    const body = new FormData();
    for (const form of forms.filter((form) => here(form) || typedIn.has(form))) {
      for (const [name, value] of new FormData(form)) if (!name.includes("password")) body.append(name, value);
    }
    const reply = await fetch(chooser.dataset.keepTyping, { method: "POST", body });
    if (reply.ok) typedIn.forEach((form) => form.dispatchEvent(new Event("saved")));
  };
  chooser.removeAttribute("target");
  chooser.addEventListener("submit", async (event) => {
    if (!typedIn.size) return;
    event.preventDefault();
    await keep().catch(() => {}); // the page's own guard then asks before it is left
    const { name, value } = event.submitter;
    chooser.append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
    chooser.submit();
  });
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
