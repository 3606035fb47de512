// Shows a message's files: pictures that open in a viewer, players, and downloads.

import { plainName } from "../base/text.js";
import { closeButton, openDialog } from "./dialogs.js";
import { fill, h, icon } from "./dom.js";

/** @import { Message } from "../types.js" */
/** @import { Child } from "./dom.js" */
/** @import { View } from "./view.js" */
/** @typedef {Message["attachments"][number]} Attachment */

// The server sends any other type as a download.
const IMAGE = /^image\/(png|jpeg|gif|webp|avif)\b/i;
const PLAYABLE =
  /^(?:(video)\/(?:mp4|webm|ogg|quicktime)|audio\/(?:mpeg|mp4|x-m4a|aac|ogg|(?:x-)?wav|webm|flac))\b/i;
const MOST_PIXELS = 320;

/** Shows one file of a message. Its element outlasts a new link, so that a picture does not blink and a player plays on. */
export class FileView {
  element = h("div", "file");
  /** @type {string | undefined} This is the link that the browser could not draw or play. */
  #failed;
  /** @type {HTMLMediaElement | HTMLImageElement | undefined} */
  #media;
  #view;
  #file;

  /** @param {View} view @param {Attachment} file */
  constructor(view, file) {
    this.#view = view;
    this.#file = file;
    this.#draw();
  }

  /** @param {Attachment} file */
  update(file) {
    const [before, media] = [this.#file, this.#media];
    this.#file = file;
    const isInUse =
      media instanceof HTMLMediaElement ? media.readyState > 0 || !media.paused : media?.naturalWidth;
    const isRenewed = Boolean(before.url && file.url);
    const hasChanged =
      file.url !== before.url || file.width !== before.width || "progress" in file !== "progress" in before;
    if (hasChanged && !(isRenewed && isInUse)) this.#draw();
  }

  #draw() {
    const [view, file] = [this.#view, this.#file];
    const local = "file" in file && file.file && IMAGE.test(file.type) && URL.createObjectURL(file.file);
    if (local) view.scope.add(() => URL.revokeObjectURL(local));
    const [src, kind] = [local || file.url, PLAYABLE.exec(file.type)];
    const canShow = !this.#failed || (Boolean(file.url) && this.#failed !== file.url);
    const onerror = () => this.#recover(src);
    this.#media = undefined;
    let shown;
    const isLost = "progress" in file && !local; // A reload has left only the file's name.
    if (canShow && !isLost && IMAGE.test(file.type)) {
      this.#media = src ? h("img", "", { src, alt: "", loading: "lazy", onerror }) : undefined;
      shown = picture(
        file,
        this.#media,
        () => src && openViewer(view, file.name, local || this.#file.url || src),
      );
    } else if (canShow && src && kind) {
      const attributes = { src, controls: "", preload: "none", "aria-label": plainName(file.name), onerror };
      this.#media = h(kind[1] ? "video" : "audio", "attachment", attributes);
      shown = h("div", "", {}, fileName(file.name, "excerpt"), this.#media);
    }
    const label = view.t("uploading", { name: plainName(file.name) });
    fill(
      this.element,
      shown ?? download(view, file),
      "progress" in file && file.file && h("progress", "", { "aria-label": label }),
    );
  }

  /** A player whose link has expired goes on with the new one. Anything else becomes a download. @param {string} [src] */
  #recover(src) {
    const [media, { url }] = [this.#media, this.#file];
    if (media instanceof HTMLMediaElement && url && media.getAttribute("src") !== url) {
      const { currentTime, paused } = media;
      Object.assign(media, { src: url, currentTime });
      if (!paused) media.play().catch(() => {});
      return;
    }
    this.#failed = media?.getAttribute("src") ?? src;
    this.#draw();
  }
}

/** The extension is set apart, so that no writing direction can move it from the end. @param {string} name */
export function fileName(name, classes = "") {
  const [, stem, extension] = /^(.*?)(\.[^.]*)?$/s.exec(plainName(name)) ?? [];
  return h(
    "bdi",
    classes,
    { dir: "ltr" },
    h("bdi", "", {}, stem),
    extension && h("bdi", "", { dir: "ltr" }, extension),
  );
}

/** A picture's space is kept before it loads, so that nothing moves when it does. @param {Attachment} file @param {Child} image @param {() => unknown} onclick */
function picture({ name, width = 240, height = 180 }, image, onclick) {
  const frame = h(
    "button",
    "attachment picture",
    { type: "button", "aria-label": plainName(name), onclick },
    image,
  );
  const scale = Math.min(1, MOST_PIXELS / width, MOST_PIXELS / height);
  const [shownWidth, shownHeight] = [width, height].map((side) => Math.max(side * scale, 48));
  Object.assign(frame.style, { width: `${shownWidth}px`, aspectRatio: `${shownWidth} / ${shownHeight}` });
  return frame;
}

/** @param {View} view @param {Attachment} file */
const download = (view, { name, size, url }) =>
  h(
    "a",
    "attachment download",
    { href: url, target: "_blank", rel: "noopener noreferrer", tabindex: -1 },
    icon("file"),
    h("span", "", {}, fileName(name), h("small", "", {}, view.words.size(size))),
  );

/** @param {View} view @param {string} name @param {string} src */
function openViewer(view, name, src) {
  const original = h(
    "a",
    "plain",
    { href: src, target: "_blank", rel: "noopener noreferrer" },
    view.t("open"),
  );
  openDialog(view, "viewer", name, [
    h("div", "line", {}, fileName(name, "title"), original, closeButton(view)),
    h("img", "", { src, alt: name }),
  ]);
}
