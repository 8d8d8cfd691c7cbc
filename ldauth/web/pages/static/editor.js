// The query page's editor. The text box stays what is typed into; a copy behind it has the colours and line numbers.
"use strict";

{
  const form = document.querySelector(".editor");
  const box = form.elements.query;
  const terms = form.dataset.terms.split(" ");
  const prefixes = form.dataset.prefixes.split(" ").map((name) => `${name}:`);
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const copy = make("pre", { ariaHidden: "true" });
  const list = make("ul", { id: "completions", role: "listbox", hidden: true, ariaLabel: form.dataset.completions });
  const TOKEN = new RegExp(
    [
      /(?<iri><[^\s<>"{}|^`\\]*>)/u,
      /(?<comment>#.*)/u,
      /(?<string>(?:"""(?:\\.|[^\\])*?"""|'''(?:\\.|[^\\])*?'''|"(?:\\.|[^"\\\n])*"?|'(?:\\.|[^'\\\n])*'?)(?:@[A-Za-z0-9-]+)?)/u,
      /(?<variable>[?$][\p{L}\p{N}_]+)/u,
      /(?<keyword>\p{L}[\p{L}\p{N}_]*(?![\p{L}\p{N}_:-]))/u,
      /(?<name>[\p{L}\p{N}_-]*:[\p{L}\p{N}_-]*)/u,
      /[\p{L}\p{N}_-]+|[ \t]+|[^]/u,
    ].map((each) => each.source).join("|"),
    "gu",
  );
  const kindOf = (token) => Object.keys(token.groups).find((name) => token.groups[name]) ?? "";
  let error = form.dataset.error ? form.dataset.error.split(":").map(Number) : null;
  let active = -1;
  let start = 0;

  // The server counts characters, where JavaScript counts UTF-16 units.
  function offsetOf([line, column]) {
    const lines = box.value.split("\n");
    const before = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
    return before + [...(lines[line - 1] ?? "")].slice(0, column - 1).join("").length;
  }

  function paint() {
    const tokens = [...box.value.matchAll(TOKEN)];
    const at = error && offsetOf(error);
    const words = tokens.filter((token) => token[0].trim());
    const wrong = error && (words.findLast((token) => token.index <= at) ?? words[0]);
    const lines = [make("div")];
    for (const token of tokens) {
      token[0].split("\n").forEach((textContent, count) => {
        if (count) lines.push(make("div"));
        if (textContent) lines.at(-1).append(make(token === wrong ? "mark" : "span", { className: kindOf(token), textContent }));
      });
    }
    copy.replaceChildren(...lines);
  }

  function completions(isAsked) {
    const before = box.value.slice(0, box.selectionStart);
    const last = [...before.matchAll(TOKEN)].at(-1);
    const kind = last ? kindOf(last) : "";
    const word = kind === "name" || kind === "keyword" ? last[0].toLowerCase() : "";
    start = before.length - word.length;
    const isShort = word.length < 2 || (kind === "keyword" && last[0] !== word && last[0] === last[0].toUpperCase());
    if (kind === "string" || kind === "comment" || (isShort && !isAsked) || /PREFIX\s+\S*$/i.test(before.slice(-60))) return [];
    if (kind === "name") return terms.filter((term) => term.toLowerCase().startsWith(word) && term !== last[0]);
    const local = (term) => term.toLowerCase().split(/[:/#]/).at(-1);
    return [...prefixes.filter((each) => each.startsWith(word)), ...terms.filter((term) => word && local(term).startsWith(word))];
  }

  function show(names) {
    list.replaceChildren(...names.map((textContent, at) => make("li", { id: `completion-${at}`, role: "option", textContent })));
    list.hidden = !names.length;
    select(-1);
    if (list.hidden) return;
    const line = copy.children[box.value.slice(0, start).split("\n").length - 1];
    const column = start - box.value.slice(0, start).lastIndexOf("\n") - 1;
    let length = 0;
    const word = [...line.children].find((span) => (length += span.textContent.length) > column) ?? line;
    list.style.top = `${word.offsetTop + word.offsetHeight}px`;
    list.style.left = "0";
    list.style.left = `${Math.max(0, Math.min(word.offsetLeft, box.offsetWidth - list.offsetWidth))}px`;
  }

  function select(index) {
    active = index;
    [...list.children].forEach((option, at) => (option.ariaSelected = String(at === index)));
    if (index < 0) return box.removeAttribute("aria-activedescendant");
    box.setAttribute("aria-activedescendant", list.children[index].id);
    list.children[index].scrollIntoView({ block: "nearest" });
  }

  function accept({ textContent: name }) {
    box.setSelectionRange(start, box.selectionEnd);
    // Unlike setRangeText, this can be undone.
    document.execCommand("insertText", false, name.endsWith(":") ? name : `${name} `);
  }

  box.addEventListener("input", () => {
    error = null;
    paint();
    show(completions(false));
  });
  box.addEventListener("keydown", (event) => {
    const count = list.children.length;
    if (event.isComposing) return;
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) form.requestSubmit();
    else if (event.key === " " && event.ctrlKey) show(completions(true));
    else if (!count) return;
    else if (event.key === "ArrowDown") select((active + 1) % count);
    else if (event.key === "ArrowUp") select((Math.max(active, 0) + count - 1) % count);
    else if (event.key === "Tab" && !event.shiftKey) accept(list.children[Math.max(active, 0)]);
    else if (event.key === "Enter" && active >= 0) accept(list.children[active]);
    else return show([]);
    event.preventDefault();
  });
  for (const name of ["blur", "click"]) box.addEventListener(name, () => show([]));
  list.addEventListener("mousedown", (event) => event.preventDefault());
  list.addEventListener("click", (event) => event.target !== list && accept(event.target));
  // Proxies refuse long addresses.
  form.addEventListener("submit", () => (form.method = encodeURIComponent(box.value).length > 7000 ? "post" : "get"));
  // A browser puts back what was typed only after the script has run.
  addEventListener("pageshow", paint);

  box.before(copy);
  box.after(list);
  box.ariaAutoComplete = "list";
  box.setAttribute("aria-controls", list.id);
  box.parentElement.classList.add("coloured");
  if (error) box.setSelectionRange(offsetOf(error), offsetOf(error));
  paint();
}
