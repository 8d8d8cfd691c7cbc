// Conveniences only: every page works without this file.
"use strict";

const root = document.body.dataset.root;
const lang = document.documentElement.lang;

const languages = document.querySelector(".languages");
document.addEventListener("click", (event) => languages.contains(event.target) || (languages.open = false));
languages.addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  languages.open = false;
  languages.firstElementChild.focus();
});

for (const button of document.querySelectorAll("[data-copy]")) {
  button.hidden = false;
  button.addEventListener("click", async () => {
    // The clipboard API exists only on https and on localhost.
    await (navigator.clipboard?.writeText(button.dataset.copy) ?? Promise.reject()).catch(() => {
      const box = Object.assign(document.createElement("textarea"), { value: button.dataset.copy });
      button.after(box);
      box.select();
      document.execCommand("copy");
      box.remove();
      button.focus();
    });
    const caption = button.textContent;
    if (caption !== button.dataset.done) setTimeout(() => (button.textContent = caption), 2000);
    button.textContent = button.dataset.done;
  });
}

function autocomplete(input) {
  const list = document.createElement("ul");
  Object.assign(list, { id: "suggestions", role: "listbox", hidden: true, ariaLabel: input.ariaLabel });
  Object.assign(input, { role: "combobox", ariaAutoComplete: "list", ariaExpanded: "false" });
  input.setAttribute("aria-controls", list.id);
  input.form.append(list);
  let active = -1;
  let timer;

  function show(options) {
    list.replaceChildren(...options);
    list.hidden = !options.length;
    input.ariaExpanded = String(!list.hidden);
    select(-1);
  }

  function select(index) {
    active = index;
    [...list.children].forEach((option, at) => (option.ariaSelected = String(at === index)));
    if (index < 0) input.removeAttribute("aria-activedescendant");
    else input.setAttribute("aria-activedescendant", list.children[index].id);
  }

  function option(label, description, uri, at) {
    const item = Object.assign(document.createElement("li"), { id: `suggestion-${at}`, role: "option" });
    item.append(
      Object.assign(document.createElement("bdi"), { textContent: label }),
      Object.assign(document.createElement("small"), { textContent: description, dir: "auto" }),
    );
    item.addEventListener("mousedown", (event) => event.preventDefault());
    item.addEventListener("click", () => location.assign(`${root}resolve?id=${encodeURIComponent(uri)}`));
    return item;
  }

  async function suggest() {
    const response = await fetch(`${root}suggest?${new URLSearchParams({ q: input.value, lang })}`).catch(() => null);
    if (!response?.ok) return;
    const [asked, labels, descriptions, uris] = await response.json();
    if (asked === input.value && document.activeElement === input) {
      show(labels.map((label, at) => option(label, descriptions[at], uris[at], at)));
    }
  }

  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(suggest, 120);
  });
  input.addEventListener("blur", () => show([]));
  input.addEventListener("keydown", (event) => {
    const count = list.children.length;
    if (!count || event.isComposing) return;
    if (event.key === "ArrowDown") select((active + 1) % count);
    else if (event.key === "ArrowUp") select((Math.max(active, 0) + count - 1) % count);
    else if (event.key === "Escape") show([]);
    else if (event.key === "Enter" && active >= 0) list.children[active].click();
    else return;
    event.preventDefault();
  });
}

document.querySelectorAll(".finder input").forEach(autocomplete);
