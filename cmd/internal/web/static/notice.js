// The notice screen: the script follows the items as they are typed, and Enter
// logs the call or the letter that it is pressed in. The screen works without it.
"use strict";

{
  const form = one("#notice"), script = one("#script"), refresh = one("#call > .unscripted");
  let latest = 0;
  one("#items").addEventListener("input", async () => {
    const mine = ++latest;
    try {
      const html = await fetchText("/duties/script", { method: "POST", body: new URLSearchParams(new FormData(form)) });
      if (mine === latest) script.innerHTML = html;
    } catch {
      refresh.classList.remove("unscripted"); // the script may be old, so offer the button
    }
  });
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches("input")) return;
    event.preventDefault();
    event.stopPropagation(); // no key may mail a centre
    event.target.closest("[data-enter]")?.querySelector("button").click();
  });
}
