// Makes the line number of a pack's fault a link to that line. The pages work without it.
"use strict";

function selectLine(box, number) {
  const lines = box.value.split("\n");
  const start = lines.slice(0, number - 1).reduce((length, line) => length + line.length + 1, 0);
  box.focus();
  box.setSelectionRange(start, start + (lines[number - 1] ?? "").length);
  box.scrollTop = (box.scrollHeight * number) / lines.length - box.clientHeight / 2;
}

for (const label of document.querySelectorAll("[data-line]")) {
  const box = label.closest("[data-editor]").querySelector("textarea");
  const link = Object.assign(document.createElement("a"), { href: `#${box.id}`, textContent: label.textContent });
  link.addEventListener("click", (event) => {
    event.preventDefault();
    selectLine(box, Number(label.dataset.line));
  });
  label.replaceChildren(link);
}
