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

window.addEventListener("beforeprint", () => each(".folded details", (part) => (part.open = true)));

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
