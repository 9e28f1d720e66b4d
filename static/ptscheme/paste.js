// A block of cells copied from a spreadsheet spreads over the boxes from the one pasted into.
// It is pasted whole or not at all, its blank cells clear their boxes, and it can be undone.
// So can “Not detected” and “Not tested”, which also overwrite several boxes at once.
"use strict";

{
  const words = document.currentScript.dataset;

  // A spreadsheet ends the block with one line break. Any before that one are blank cells.
  const cellsOf = (text) => {
    const lines = text.replace(/(\r\n|\r|\n)$/, "").split(/\r\n|\r|\n/);
    const rows = lines.map((line) => line.split("\t").map((cell) => cell.trim()));
    const width = rows.reduce((most, row) => Math.max(most, row.length), 0);
    return rows.map((row) => Array.from({ length: width }, (_, x) => row[x] ?? ""));
  };

  const mark = (box, kind) => {
    box.classList.toggle("pasted", kind === "pasted");
    box.classList.toggle("cleared", kind === "cleared");
    if (kind === "cleared") box.placeholder = words.cleared;
    else if (box.placeholder === words.cleared) box.removeAttribute("placeholder");
  };

  // Gives a function that writes [box, text] pairs as one step, which can be undone.
  const undoable = (form, noticeAfter) => {
    const notice = Object.assign(document.createElement("p"), { className: "paste-notice" });
    const summary = Object.assign(document.createElement("span"), { role: "status" });
    const button = Object.assign(document.createElement("button"), { type: "button", className: "link", hidden: true });
    notice.append(summary, " ", button);
    noticeAfter.after(notice);

    const pastes = [];
    const boxes = () => [...form.elements].filter((box) => box.type !== "hidden" && box.value && box.tagName !== "BUTTON");
    const typed = () => JSON.stringify(boxes().map((box) => [box.name, box.value]));

    // A step whose boxes have all been retyped has nothing left to undo.
    const latest = () => pastes.findLastIndex(({ changes }) => changes.some(({ box, after }) => box.value === after));

    const offerUndo = () => {
      const step = pastes[latest()];
      button.hidden = !step;
      button.textContent = step?.says.undo ?? "";
    };

    const show = (text) => {
      form.querySelectorAll(".pasted, .cleared").forEach((box) => mark(box, null));
      for (const { box, after } of pastes.at(-1)?.changes ?? []) {
        if (box.value === after) mark(box, after ? "pasted" : "cleared");
      }
      summary.textContent = text;
      offerUndo();
      form.dispatchEvent(new Event("input", { bubbles: true }));
    };

    const undo = () => {
      const [{ changes, target, says }] = pastes.splice(latest());
      // A box that was retyped since the paste keeps what was typed.
      for (const { box, before, after } of changes) if (box.value === after) box.value = before;
      show(says.undone);
      target.focus();
    };

    button.addEventListener("click", undo);
    form.addEventListener("input", ({ target }) => {
      if (target === form) return;
      mark(target, null);
      offerUndo();
      if (button.hidden) summary.textContent = "";
    });
    document.addEventListener("keydown", (event) => {
      const isUndo = (event.ctrlKey || event.metaKey) && !event.shiftKey && !event.altKey && event.key.toLowerCase() === "z";
      const isElsewhere = event.target.form && event.target.form !== form;
      // What was typed since the paste is the browser's to undo, and goes first.
      if (!isUndo || isElsewhere || pastes.at(-1)?.left !== typed()) return;
      event.preventDefault();
      undo();
    });

    return (pairs, target, says = words) => {
      const changes = pairs.filter(([box, text]) => box.value !== text).map(([box, after]) => ({ box, before: box.value, after }));
      for (const { box, after } of changes) box.value = after;
      if (changes.length) pastes.push({ changes, target, says, left: typed() });
      const cleared = changes.filter(({ after }) => !after).length;
      show(says.summary.replace("{changed}", changes.length - cleared).replace("{cleared}", cleared));
    };
  };

  const writers = new Map();
  const writerOf = (form, noticeAfter) => writers.get(form) ?? writers.set(form, undoable(form, noticeAfter)).get(form);

  // `divert` takes a block that does not fit, and says whether it has found it another way in.
  const takeBlocks = (element, grid, { accepts = () => true, grow = () => {}, divert = () => false }) => {
    const form = element.closest("form");
    const tooLarge = form.querySelector("[data-paste-too-large]");
    const write = writerOf(form, tooLarge);
    element.addEventListener("paste", (event) => {
      const text = event.clipboardData.getData("text");
      const rows = cellsOf(text);
      const top = grid.findIndex((row) => row.includes(event.target));
      const isOneValue = rows.length === 1 && rows[0].length === 1 && rows[0][0];
      if (top < 0 || !text || isOneValue) return;
      event.preventDefault();
      const left = grid[top].indexOf(event.target);
      grow(top + rows.findLastIndex((row) => row.some(Boolean)) + 1);
      const pairs = rows.flatMap((row, y) => row.map((cell, x) => [grid[top + y]?.[left + x], cell]));
      const fits = pairs.every(([box, cell]) => !cell || (box && !box.disabled && accepts(box, cell)));
      if (fits) write(pairs.filter(([box]) => box), event.target);
      tooLarge.hidden = fits || divert(rows.flat(), text);
    });
  };

  document.querySelectorAll("[data-paste-cells]").forEach((table) => {
    const body = table.tBodies[0];
    const boxesOf = (row) => [...row.querySelectorAll("input:not([type=hidden])")];
    const grid = [...body.rows].map(boxesOf);
    const grow = (length) => {
      while (grid.length < length && length <= Number(table.dataset.growsTo)) {
        const row = body.appendChild(body.lastElementChild.cloneNode(true));
        const n = grid.push(boxesOf(row));
        row.cells[0].textContent = n;
        row.querySelectorAll(".error").forEach((error) => error.remove());
        for (const box of grid.at(-1)) {
          box.value = box.dataset.stored = "";
          box.parentElement.classList.remove("invalid");
          for (const name of ["aria-invalid", "aria-describedby"]) box.removeAttribute(name);
          for (const name of ["name", "id", "aria-label"]) box.setAttribute(name, box.getAttribute(name).replace(/\d+/, n));
        }
      }
    };
    takeBlocks(table, grid, { grow });
  });

  document.querySelectorAll("[data-paste-results]").forEach((form) => {
    const grid = [...form.querySelectorAll(".entry")].map((entry) => [...entry.querySelectorAll(".readings [name*=-reading_]")]);
    const isResult = /^([<>≤≥= +−-]*[\d.,]+(e[+-]?\d+)?|<\s*lo[dq]|n\.?d\.?|not (detected|tested)|te(spit|st) edile?medi|-)$/i;
    const accepts = (box, cell) => (box.options ? [...box.options].some(({ value }) => value === cell) : isResult.test(cell));
    // Anything more than bare results goes to the preview, which matches measurands by name.
    const divert = (cells, text) => {
      if (cells.every((cell) => !cell || isResult.test(cell))) return false;
      const many = document.getElementById("many");
      many.open = true;
      many.querySelector("textarea").value = text;
      many.querySelector("button").focus();
      return true;
    };
    takeBlocks(form, grid, { accepts, divert });
  });

  // "Not detected" and "Not tested" stand for the whole measurand, so they clear other replicates.
  // A second press brings back what was there.
  document.querySelectorAll("[data-fill]").forEach((shortcuts) => {
    const first = document.getElementById(shortcuts.dataset.fill);
    const boxes = [...first.closest(".readings").querySelectorAll("input")];
    const write = writerOf(first.form, shortcuts);
    const says = { summary: words.filled, undo: words.undoFill, undone: words.fillUndone };
    let before = [];
    shortcuts.hidden = false;
    shortcuts.addEventListener("click", ({ target }) => {
      if (!target.value) return;
      const values = first.value === target.value ? before : [target.value];
      if (!shortcuts.querySelector(`[value="${CSS.escape(first.value)}"]`)) before = boxes.map((box) => box.value);
      write(boxes.map((box, n) => [box, values[n] ?? ""]), first, says);
    });
  });
}
