// The lines of a residue round. The page works without this file, and uses `each` from site.js.
"use strict";

each("[data-findings]", (list) => {
  const options = [...document.getElementById(list.dataset.findings).options];
  const lines = () => [...list.children];
  const nameOf = (line) => line.querySelector("[name$='-substance']");
  const isBlank = (line) => [...line.querySelectorAll("input, select")].every((box) => !box.value);
  const folded = (text) => text.replace(/[İI]/g, "i").replace(/ı/g, "i").toLowerCase().replace(/\s/g, "");
  const pattern = list.lastElementChild.cloneNode(true);
  const prefix = nameOf(pattern).name.split("-")[0];
  let added = 0;

  // Two empty lines follow the last that is in use.
  const fit = () => {
    const wanted = lines().findLastIndex((line) => !isBlank(line) || line.contains(document.activeElement)) + 3;
    while (list.children.length < wanted) {
      const own = `${prefix.split("n")[0]}n${Date.now()}${added++}`;
      list.insertAdjacentHTML("beforeend", pattern.outerHTML.replaceAll(`${prefix}-`, `${own}-`));
    }
    lines().forEach((line, n) => (line.hidden &&= n >= wanted));
  };
  lines().forEach((line) => (line.hidden = true));
  fit();
  list.addEventListener("input", fit);

  // Letters that only one name begins with, or failing that holds, become that name.
  const complete = (box) => {
    const typed = folded(box.value);
    const tests = [(name) => name === typed, (name) => name.startsWith(typed), (name) => name.includes(typed)];
    const found = tests.map((test) => options.filter(({ value }) => test(folded(value)))).find((all) => all.length);
    const option = typed && found?.length === 1 ? found[0] : null;
    const note = option?.getAttribute("label")?.slice(`${option.value} · `.length);
    box.closest("fieldset").querySelector("[data-note]").textContent = note ?? "";
    if (option && box.value !== option.value) {
      box.value = option.value;
      box.dispatchEvent(new Event("input", { bubbles: true }));
    }
    return option;
  };
  list.addEventListener("change", ({ target }) => target.name.endsWith("-substance") && complete(target));

  // Enter goes from the name to the result, then to the next line, and from an empty one onward.
  list.addEventListener("keydown", (event) => {
    const box = event.target;
    if (event.key !== "Enter" || event.isComposing || !box.matches("input")) return;
    event.preventDefault();
    const line = box.closest("fieldset");
    const results = [...line.querySelectorAll("[name*='-reading_']")];
    if (box !== nameOf(line)) {
      const replicate = results.includes(box) && results[results.indexOf(box) + 1];
      if (!line.nextElementSibling || line.nextElementSibling.hidden) fit();
      (replicate || nameOf(line.nextElementSibling)).focus();
    } else if (!box.value) list.closest("section").querySelector("[type=checkbox]")?.focus();
    else if (complete(box)) results[0].focus();
  });
});
