// The tray holds the files that will go with the next message. They come by button, by pasting and by dropping.

import { mayWrite } from "./actions.js";
import { fileName } from "./attachments.js";
import { fill, h, icon, iconButton } from "./dom.js";

/** @import { View } from "./view.js" */

const MOST_FILES = 10;

export class Tray {
  /** @type {File[]} */
  files = [];
  element = h("div", "tray");
  #view;
  #onChange;

  /** @param {View} view @param {() => void} onChange */
  constructor(view, onChange) {
    this.#view = view;
    this.#onChange = onChange;
    const picker = h("input", "", { type: "file", multiple: "", hidden: "" });
    picker.onchange = () => {
      this.add(picker.files ?? []);
      picker.value = "";
    };
    this.button = h(
      "span",
      "",
      {},
      iconButton("attach", view.t("attach"), () => picker.click()),
      picker,
    );
    this.dropZone = h("div", "drop-zone", { hidden: "" }, view.t("dropFiles"));
    for (const type of ["dragover", "dragleave", "drop"])
      view.scope.listen(view.root, type, (event) => this.#drag(event));
    view.scope.listen(view.root, "paste", (/** @type {ClipboardEvent} */ event) => {
      if (!this.isOn || !event.clipboardData?.files.length || isText(event.clipboardData)) return;
      event.preventDefault();
      this.add(event.clipboardData.files);
    });
  }

  get isOn() {
    const view = this.#view;
    return (
      Boolean(view.config?.limits.fileBytes) && mayWrite(view) && view.shows("files") && view.allows("files")
    );
  }

  /** @param {Iterable<File>} files */
  add(files) {
    const [{ t, words, config }, kept] = [this.#view, [...this.files]];
    const most = config?.limits.fileBytes ?? 0;
    for (const file of files) {
      if (!file.size || file.size > most)
        this.#view.say(t("tooLarge", { name: file.name, size: words.size(most) }));
      else if (kept.length === MOST_FILES) this.#view.say(t("tooMany", { count: MOST_FILES }));
      else kept.push(file);
    }
    this.set(kept);
  }

  /** @param {File[]} files */
  set(files, isQuiet = false) {
    this.files = files;
    const chips = files.map((file) => {
      const remove = () => this.set(files.filter((other) => other !== file));
      const label = this.#view.t("remove", { name: file.name });
      return h(
        "span",
        "chip",
        {},
        icon("file"),
        fileName(file.name, "excerpt"),
        iconButton("close", label, remove),
      );
    });
    fill(this.element, ...chips);
    if (!isQuiet) this.#onChange();
  }

  /** @param {DragEvent} event */
  #drag(event) {
    if (!this.isOn || !event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    this.dropZone.hidden = event.type !== "dragover";
    if (event.type !== "drop") return;
    const folders = [...event.dataTransfer.items].flatMap((item) => {
      const entry = item.webkitGetAsEntry?.();
      return entry?.isDirectory ? entry.name : [];
    });
    this.add([...event.dataTransfer.files].filter(({ name }) => !folders.includes(name)));
    if (folders.length) this.#view.say(this.#view.t("isFolder", { name: folders[0] }));
  }
}

/**
 * Cells and paragraphs are often copied with a picture of themselves. A copied file may come with its name as
 * text, and a copied picture with its address.
 * @param {DataTransfer} copied
 */
function isText(copied) {
  const [text, html] = [copied.getData("text/plain").trim(), copied.getData("text/html")];
  const isOnlyPicture = html.includes("<img") && !html.replace(/<[^<>]*>/g, "").trim();
  return Boolean(text) && !isOnlyPicture && ![...copied.files].some(({ name }) => text.includes(name));
}
