// Saves a form as one types. The form's own buttons work without this file.
//
// <form data-autosave="URL" data-autosave-failed="text"> holds a [data-autosave-status] element.
// The URL answers {"saved": bool, "message": text, "fields": {name of a hidden input: its value}}.
// It may add "is_problem" for a message that is red though all is saved, and "unmended" with the
// ids of the boxes whose errors still hold. The form gets each answer in an "answered" event, and
// a "saved" event once all that is typed is saved.
"use strict";

document.querySelectorAll("form[data-autosave]").forEach((form) => {
  const PAUSE = 1000; // after the last key
  const LONGEST_PAUSE = 8000; // for someone who never stops typing
  const TIME_OUT = 15000;
  const RETRIES = [3000, 10000, 30000];
  const KEEPALIVE_BYTES = 60000; // browsers refuse a larger request that may outlive its page

  const status = form.querySelector("[data-autosave-status]");
  let unsavedSince = null;
  let timer = null;
  let running = null;
  let failures = 0;
  let submitting = false;
  // A request whose answer was lost may have been stored. It goes again before anything newer,
  // or the server would take it for a colleague's change.
  let unanswered = null;

  const show = (text, isProblem) => {
    if (status.textContent !== text) status.textContent = text;
    status.classList.toggle("error", isProblem);
  };

  // A form that came back says what is stored. Any other opened with it.
  const isAsStored = (box) => {
    if ("stored" in box.dataset) return box.value === box.dataset.stored && box.checked === box.defaultChecked;
    if (box.options) return box.selectedIndex === Math.max(0, [...box.options].findIndex((each) => each.defaultSelected));
    return box.value === box.defaultValue && box.checked === box.defaultChecked;
  };

  const isAllAsStored = () => [...form.querySelectorAll("input, select, textarea")].every(isAsStored);

  const typed = (isAgain) => {
    const body = new URLSearchParams([...new FormData(form)].filter(([, value]) => typeof value === "string"));
    if (isAllAsStored()) body.set("as_stored", "1");
    if (isAgain) body.set("again", "1");
    // The labels must not be what stops a closing page from saving.
    if (document.hidden && body.toString().length >= KEEPALIVE_BYTES) body.delete("typed_as");
    return body;
  };

  const post = async (body) => {
    unanswered = body;
    const response = await fetch(form.dataset.autosave, {
      method: "POST",
      body,
      headers: { Accept: "application/json" },
      redirect: "manual",
      keepalive: body.toString().length < KEEPALIVE_BYTES,
      signal: AbortSignal.timeout(TIME_OUT),
    });
    const text = await response.text();
    if (response.status < 502) unanswered = null; // a proxy's error says nothing of what was stored
    const reply = JSON.parse(text);
    if (typeof reply.saved !== "boolean") throw new TypeError("Not the answer to a save.");
    for (const box of form.querySelectorAll("input[type=hidden]")) box.value = reply.fields?.[box.name] ?? box.value;
    return reply;
  };

  const wait = (delay) => {
    clearTimeout(timer);
    timer = setTimeout(save, delay);
  };

  const send = async (isAgain = false) => {
    try {
      if (unanswered) await post(unanswered);
      unsavedSince = null;
      const reply = await post(typed(isAgain));
      failures = 0;
      if (unsavedSince !== null) wait(document.hidden ? 0 : PAUSE);
      if (reply.was_kept) return;
      show(reply.message, reply.is_problem ?? !reply.saved);
      form.dispatchEvent(new CustomEvent("answered", { detail: reply }));
      if (unsavedSince === null && reply.saved) form.dispatchEvent(new Event("saved"));
    } catch {
      unsavedSince ??= performance.now();
      show(form.dataset.autosaveFailed, true);
      wait(RETRIES[Math.min(failures++, RETRIES.length - 1)]);
    }
  };

  function save() {
    if (unsavedSince !== null && !running && !submitting) running = send().finally(() => (running = null));
  }

  // Another tab may have taken over the copy that was kept for this one.
  const keepAgain = () => {
    if (!("keepsAgain" in form.dataset) || unsavedSince !== null || running || submitting || isAllAsStored()) return;
    running = send(true).finally(() => (running = null));
  };

  form.addEventListener("input", () => {
    submitting = false; // the page is still here, so its submission was stopped
    unsavedSince ??= performance.now();
    wait(Math.min(PAUSE, unsavedSince + LONGEST_PAUSE - performance.now()));
  });
  document.addEventListener("visibilitychange", () => document.hidden && save());
  window.addEventListener("pagehide", save);
  window.addEventListener("online", save);
  document.addEventListener("visibilitychange", keepAgain);
  for (const name of ["focus", "pagehide"]) window.addEventListener(name, keepAgain);

  // A button waits for the save under way, whose answer says what the form has seen. This
  // listener comes before the form's own, so that they meet the submission only once.
  let held = false;
  let released = false;
  const hold = async (event) => {
    if (event.target !== form) return;
    submitting = true;
    if (released || !(running || unanswered)) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    if (held) return;
    held = true;
    await running;
    if (unanswered) await post(unanswered).catch(() => {});
    released = true;
    form.requestSubmit(event.submitter);
    held = released = false;
  };
  window.addEventListener("submit", hold, true);
});
