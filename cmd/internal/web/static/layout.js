// Keeps a layout's sample in step with its form. The page works without it.
"use strict";

{
  const form = document.getElementById("layout"), sample = document.getElementById("sample");
  let timer, latest = 0;
  const refresh = async () => {
    const mine = ++latest;
    const html = await fetchText("/credits/layouts/sample", { method: "POST", body: new URLSearchParams(new FormData(form)) })
      .catch(() => '<p class="empty fault">The server cannot be reached, or you are signed out.</p>');
    if (mine === latest) sample.innerHTML = html;
  };
  form.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(refresh, 400);
  });
}
