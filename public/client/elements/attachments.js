// A message's files: pictures that open in a viewer, players, and downloads.

import { choice, openDialog } from "./dialogs.js";
import { h, icon } from "./dom.js";

/** @import { Message } from "../types.js" */
/** @import { View } from "./view.js" */
/** @typedef {Message["attachments"][number]} Attachment */

// The server sends any other type as a download.
const IMAGE = /^image\/(png|jpeg|gif|webp|avif)\b/i;
const PLAYABLE =
  /^(?:(video)\/(?:mp4|webm|ogg|quicktime)|audio\/(?:mpeg|mp4|x-m4a|aac|ogg|(?:x-)?wav|webm|flac))\b/i;
const MOST_PIXELS = 320;

/** @param {View} view @param {readonly Attachment[]} files */
export const attachments = (view, files) =>
  h(
    "div",
    "files",
    {},
    ...files.flatMap((file) => [
      IMAGE.test(file.type) ? picture(view, file) : (player(file) ?? download(view, file)),
      "progress" in file && h("progress", "", { "aria-label": view.t("uploading", { name: file.name }) }),
    ]),
  );

/** Its space is kept before it loads, so that nothing moves when it does. @param {View} view @param {Attachment} file */
function picture(view, file) {
  const { name, width = 240, height = 180 } = file;
  const local = "file" in file && file.file && URL.createObjectURL(file.file);
  if (local) view.scope.add(() => URL.revokeObjectURL(local));
  const src = local || file.url;
  const image = src && h("img", "", { src, alt: "", loading: "lazy" });
  const onclick = () => src && openViewer(view, name, src);
  const frame = h("button", "attachment picture", { type: "button", "aria-label": name, onclick }, image);
  const scale = Math.min(1, MOST_PIXELS / width, MOST_PIXELS / height);
  const [shownWidth, shownHeight] = [width, height].map((side) => Math.max(side * scale, 48));
  Object.assign(frame.style, { width: `${shownWidth}px`, aspectRatio: `${shownWidth} / ${shownHeight}` });
  return frame;
}

/** @param {Attachment} file */
function player({ type, url: src, name }) {
  const match = src && PLAYABLE.exec(type);
  return match
    ? h(match[1] ? "video" : "audio", "attachment", {
        src,
        controls: "",
        preload: "none",
        "aria-label": name,
      })
    : null;
}

/** @param {View} view @param {Attachment} file */
const download = (view, { name, size, url }) =>
  h(
    "a",
    "attachment download",
    { href: url, target: "_blank", rel: "noopener noreferrer" },
    icon("file"),
    h("span", "", {}, h("bdi", "", {}, name), h("small", "", {}, view.words.size(size))),
  );

/** @param {View} view @param {string} name @param {string} src */
function openViewer(view, name, src) {
  const original = h(
    "a",
    "plain",
    { href: src, target: "_blank", rel: "noopener noreferrer" },
    view.t("open"),
  );
  const close = Object.assign(
    choice("icon", () => {}, icon("close")),
    { ariaLabel: view.t("close"), autofocus: true },
  );
  openDialog(view, "viewer", name, [
    h("div", "line", {}, h("bdi", "title", {}, name), original, close),
    h("img", "", { src, alt: name }),
  ]);
}
