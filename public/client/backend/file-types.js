// A file from disk has no type, and the chat shows a picture or a player only for one that has.

import { describe } from "../sending/uploads.js";

/** @type {Record<string, string | undefined>} */
const TYPES = {
  png: "image/png",
  jpg: "image/jpeg",
  jpeg: "image/jpeg",
  gif: "image/gif",
  webp: "image/webp",
  avif: "image/avif",
  mp4: "video/mp4",
  webm: "video/webm",
  mov: "video/quicktime",
  mp3: "audio/mpeg",
  m4a: "audio/mp4",
  ogg: "audio/ogg",
  wav: "audio/wav",
  pdf: "application/pdf",
};

/** @param {Blob} blob */
export function withType(blob) {
  const file = describe(blob);
  const [, extension = ""] = /\.([a-z\d]{3,4})$/.exec(file.name.toLowerCase()) ?? [];
  return { ...file, type: file.type || (TYPES[extension] ?? "") };
}
