// Guards what is typed and not saved. It uses `each` from site.js.
"use strict";

const filledBoxes = (form) =>
  [...form.elements].filter(
    (box) =>
      box.matches("input, select, textarea") &&
      !box.matches(":disabled, [type=hidden], [type=password], [type=file], [name=unsaved_file]") &&
      (box.matches("[type=checkbox], [type=radio]") ? box.checked : box.value),
  );

// A form that came back with a problem holds unsaved text before anything more is typed.
each("main form[method=post]", (form) => {
  const isRefused = document.querySelector("[data-sent-back] :is([data-error-summary], [aria-invalid=true])");
  const isSignIn = form.querySelector("[type=password], [autocomplete=one-time-code]");
  const cameBack = isRefused && !isSignIn && filledBoxes(form).length > 0;
  if (!cameBack && !("guardChanges" in form.dataset)) return;
  let changed = cameBack || form.dataset.guardChanges === "changed";
  form.addEventListener("input", () => (changed = true));
  for (const name of ["submit", "saved"]) form.addEventListener(name, () => (changed = false));
  window.addEventListener("beforeunload", (event) => changed && event.preventDefault());
});

// From then on the line beside the buttons says what is saved.
each("form[data-autosave]", (form) =>
  form.addEventListener("saved", () => each("[data-until-saved]", (notice) => notice.remove())),
);

// An error goes once the server has found its box mended.
each("form[data-autosave]", (form) =>
  form.addEventListener("answered", ({ detail: { unmended } }) => {
    if (!unmended) return;
    for (const box of form.querySelectorAll(".invalid [aria-invalid]")) {
      if (unmended.includes(box.id)) continue;
      const field = box.closest(".invalid");
      field.classList.remove("invalid");
      field.querySelectorAll(".error, .versions").forEach((part) => part.remove());
      box.removeAttribute("aria-invalid");
      if (!field.querySelector(".hint")) box.removeAttribute("aria-describedby");
    }
    each("[data-error-summary], [data-unread]", (list) => {
      for (const item of list.querySelectorAll("li")) {
        if (!unmended.includes(item.querySelector("a")?.hash.slice(1))) item.remove();
      }
      if (!list.querySelector("li")) list.remove();
    });
  }),
);

// A form that may be kept carries its labels, so that it can be read once its page has closed.
each("body:has([data-keep-typing]:not([data-keep-typing=''])) main form[method=post]", (form) => {
  const wordsOf = (element) => element?.textContent.trim().replace(/\s+/g, " ") ?? "";
  form.addEventListener("formdata", ({ formData }) => {
    // Asking each box for its labels would search the whole page each time.
    const labels = new Map([...form.querySelectorAll("label[for]")].map((label) => [label.htmlFor, label]));
    const pairs = filledBoxes(form).map((box) => {
      const group = wordsOf(box.closest("fieldset")?.querySelector("legend"));
      const own = box.getAttribute("aria-label") ?? wordsOf(labels.get(box.id) ?? box.closest("label"));
      if (box.checked) return group ? [group, own] : [own, "✓"];
      const text = box.options ? [...box.selectedOptions].map(wordsOf).join(", ") : box.value;
      return [[group, own].filter(Boolean).join(", "), text];
    });
    if (pairs.length) formData.set("typed_as", JSON.stringify(pairs));
  });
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
