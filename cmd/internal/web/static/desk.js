// What makes the desk quick: keys, countdowns, a board that refreshes in place,
// and a report that finds and previews as it is typed. Every page works without it.
"use strict";

const one = (selector, within = document) => within.querySelector(selector);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const fields = "input:not([type=hidden]), select, textarea";

document.documentElement.classList.add("scripted");

// Countdowns go by the server's clock, whatever this machine's says.
function countdowns() {
  const ahead = Number(document.body.dataset.now) - Date.now() / 1000;
  const soon = 4 * 3600;
  const span = (seconds) => {
    const hours = Math.floor(seconds / 3600), minutes = Math.floor(seconds / 60) % 60;
    return [hours && `${hours.toLocaleString("en-US")} h`, (minutes || !hours) && `${minutes} min`].filter(Boolean).join(" ");
  };
  setInterval(() => {
    for (const badge of all("[data-at]")) {
      const left = Number(badge.dataset.at) - Date.now() / 1000 - ahead;
      if ("watch" in badge.dataset) {
        badge.textContent = left < 0 ? "Required now" : `Required in ${span(left)}`;
      } else {
        const past = "deadline" in badge.dataset ? `${span(-left)} overdue` : "Credit earned";
        badge.textContent = left < 0 ? past : `${span(left)} left`;
      }
      badge.className = `badge ${left < 0 ? "bad" : left <= soon ? "warn" : "open"}`;
    }
  }, 1000);
}

function moveRow(step) {
  const rows = all("tr[data-row]");
  const at = rows.indexOf(document.activeElement.closest("tr"));
  const row = rows[Math.max(at + step, 0)];
  if (row) one("a", row)?.focus();
}

function keys() {
  document.addEventListener("keydown", (event) => {
    const target = event.target;
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey) && target.form) {
      event.preventDefault();
      // Where there are several buttons, the key does not say which is meant.
      const buttons = all("button.primary", target.closest("details:has(button.primary)") ?? target.form);
      if (buttons.length === 1) buttons[0].click();
    } else if (event.key === "Escape") {
      target.blur();
    } else if (event.ctrlKey || event.metaKey || event.altKey || target.matches(fields)) {
      // The key is the browser's, or is being typed.
    } else if (event.key === "j" || event.key === "k") {
      moveRow(event.key === "j" ? 1 : -1);
    } else {
      const bound = all("[data-key]").find((element) => element.dataset.key === event.key);
      if (!bound) return;
      event.preventDefault();
      bound.matches("input") ? bound.focus() : bound.click();
    }
  });
}

function forms() {
  for (const form of all("form[data-auto]")) {
    form.addEventListener("change", (event) => event.target.matches("select") && form.requestSubmit());
  }
  for (const box of all("[data-all]")) {
    box.addEventListener("change", () => all(`[name=${box.dataset.all}]`).forEach((each) => (each.checked = box.checked)));
  }
  document.addEventListener("click", (event) => {
    const details = event.target.closest("summary")?.parentElement;
    if (!details || details.open || !one("form, .fields", details)) return;
    event.preventDefault();
    details.open = true;
    one(fields, details)?.focus();
  });
  // A form with several buttons must not take Enter for its first.
  one("#all")?.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches("input") || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    event.target.closest("details")?.querySelector("button")?.click();
  });
  // A browser may bring a page back whole after Back. If a form of it was sent,
  // it still holds the last customer's details, and a record that has moved on.
  let sent = false;
  document.addEventListener("submit", ({ target }) => (sent ||= target.method === "post"));
  window.addEventListener("pageshow", (event) => event.persisted && sent && location.reload());
  const refused = one("[aria-invalid]") ?? one("[data-refused] > .fault") ?? one("[data-refused]");
  refused?.scrollIntoView({ block: "center" });
  refused?.focus();
}

// A browser cannot go Back to a page that answered a POST, such as a refused form.
// So that page takes the address of the one that the form was on.
function forgetPost() {
  if (!document.referrer.startsWith(location.origin + "/")) return;
  const forget = () => history.replaceState(null, "", document.referrer);
  // Until a form that waits for a sign-in is sent again, a reload must not lose it.
  const waiting = one("#resend");
  waiting ? waiting.addEventListener("submit", forget) : forget();
}

async function fetchText(url, options) {
  const response = await fetch(url, { signal: AbortSignal.timeout(20000), ...options });
  if (!response.ok || response.redirected) throw new Error(`${url} answered ${response.status}`);
  return response.text();
}

// refreshBoard swaps the live parts, and keeps the scroll, the focused row and anything being typed.
async function refreshBoard() {
  try {
    const fresh = new DOMParser().parseFromString(await fetchText(location.pathname + location.search), "text/html");
    const row = document.activeElement.closest("tr")?.dataset.row;
    for (const part of all("[data-live]")) {
      if (!one("details[open]", part)) part.replaceChildren(...fresh.getElementById(part.id).childNodes);
    }
    all("tr[data-row]").find((each) => each.dataset.row === row)?.querySelector("a").focus({ preventScroll: true });
    one("#stale").hidden = true;
  } catch {
    one("#stale").hidden = false;
  }
}

function report(form) {
  const search = form.elements.q;
  // Only the answer to the latest request is shown.
  const loader = (url, into) => {
    let latest = 0;
    return async () => {
      const mine = ++latest;
      const html = await fetchText(url, { method: "POST", body: new URLSearchParams(new FormData(form)) })
        .catch(() => '<p class="fault">The server cannot be reached, or you are signed out. Keep this page open, and sign in from another tab.</p>');
      if (mine !== latest) return;
      const focused = into.contains(document.activeElement) && document.activeElement.id;
      into.innerHTML = html;
      if (focused) document.getElementById(focused)?.focus();
    };
  };
  const preview = loader("/report/preview", one("#preview"));
  const match = loader("/report/matches", one("#matches"));
  let matching = Promise.resolve();
  // A new circuit's phone number follows the search, until the clerk types another.
  const carryPhone = () => {
    const phone = form.elements.phone, carried = form.elements["was.phone"];
    const searched = one("[data-phone]")?.dataset.phone ?? "";
    if (phone.value === carried.value) phone.value = carried.value = searched;
  };

  form.addEventListener("input", ({ target }) => {
    if (target === search) {
      all("[name=circuit]").forEach((radio) => (radio.checked = false));
      matching = match().then(carryPhone).then(preview);
    } else if (!["caller", "callback", "description", "reason"].includes(target.name)) {
      preview();
    }
  });
  // A new circuit's id outranks a match, so it must not linger out of sight.
  one("#new").addEventListener("toggle", ({ target }) => {
    if (target.open) return;
    form.elements.new_circuit.value = "";
    preview();
  });
  search.addEventListener("keydown", async (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1, Enter: 0 }[event.key];
    if (step === undefined || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    await matching;
    const radios = all("[name=circuit]"), at = radios.findIndex((radio) => radio.checked);
    if (step === 0 && at >= 0) return form.elements.caller.focus();
    if (radios.length === 0) return step === 0 && !one("#new").open && one("#new summary").click();
    radios[Math.min(Math.max(at + step, 0), radios.length - 1)].checked = true;
    preview();
  });
  one("[name=find]").remove(); // so that Enter saves
}

countdowns();
keys();
forms();
if ("posted" in document.body.dataset) forgetPost();
if (one("#report")) report(one("#report"));
if (one("#stale")) {
  setInterval(() => document.hidden || refreshBoard(), 20000);
  document.addEventListener("visibilitychange", () => document.hidden || refreshBoard());
}
