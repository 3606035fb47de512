// Takes the GPS position out of a JPEG, PNG or WebP photo. The picture's own bytes stay as they are.
// A position can hide in several kinds of metadata, so all of those go, and only the orientation is kept.

/** @typedef {Uint8Array<ArrayBuffer>} Bytes */

const ORIENTATION = 0x0112;
const EXIF_HEAD = "Exif\0\0";
const CLEANERS = [
  { begins: /^\xff\xd8\xff/, clean: jpeg },
  { begins: /^\x89PNG/, clean: png },
  { begins: /^RIFF.{4}WEBP/s, clean: webp },
];

/** @param {Bytes} bytes @param {number} at @param {number} length */
const textAt = (bytes, at, length) => String.fromCharCode(...bytes.subarray(at, at + length));
/** @param {string} text */
const bytesOf = (text) => Uint8Array.from(text, (letter) => letter.charCodeAt(0));
/** @param {Bytes} bytes */
const viewOf = (bytes) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** This goes by the first bytes, since a file's name and type can be wrong. @param {Blob} file @returns {Promise<Blob>} */
export async function withoutLocation(file) {
  const start = textAt(new Uint8Array(await file.slice(0, 12).arrayBuffer()), 0, 12);
  const clean = CLEANERS.find(({ begins }) => begins.test(start))?.clean;
  return clean ? new Blob(clean(new Uint8Array(await file.arrayBuffer())), { type: file.type }) : file;
}

/** The code for these formats is fetched when it is first needed, which keeps it out of every page's script. */
export const boxedFormats = { load: () => import("./boxed-location.js") };

/** Does the same for a video, or a HEIC or AVIF photo, without changing its size. @param {Blob} file @returns {Promise<Blob>} */
export async function withoutBoxedLocation(file) {
  const isBoxed = /^(ftyp|moov|mdat|wide)$/.test(await file.slice(4, 8).text());
  return isBoxed ? (await boxedFormats.load()).withoutBoxedLocation(file) : file;
}

/** Builds exif that has only the orientation of the given one. @param {Bytes} exif */
function bareExif(exif) {
  const tiff = exif.subarray(textAt(exif, 0, 6) === EXIF_HEAD ? 6 : 0);
  const [view, isLittle] = [viewOf(tiff), textAt(tiff, 0, 2) === "II"];
  let orientation = 1;
  try {
    const first = view.getUint32(4, isLittle);
    for (let at = first + 2, left = view.getUint16(first, isLittle); left > 0; at += 12, left--)
      if (view.getUint16(at, isLittle) === ORIENTATION) orientation = view.getUint16(at + 8, isLittle);
  } catch {} // The file is cut short.
  const [header, oneEntry, noMore] = ["MM\0*\0\0\0\x08", "\0\x01", "\0\0\0\0"];
  const entry = `\x01\x12\0\x03\0\0\0\x01\0${String.fromCharCode(orientation)}\0\0`; // The value is one short number.
  return bytesOf(header + oneEntry + entry + noMore);
}

/** The result ends with the first picture, since a phone may add previews or a video with positions of their own. @param {Bytes} bytes */
function jpeg(bytes) {
  const parts = [];
  let kept = 0;
  for (let at = bytes.indexOf(0xff, 2); at >= 0 && at + 1 < bytes.length; at = bytes.indexOf(0xff, at)) {
    const marker = bytes[at + 1];
    if (marker === 0xd9) return [...parts, bytes.subarray(kept, at + 2)];
    const hasLength = marker >= 0xc0 && marker < 0xff && (marker < 0xd0 || marker > 0xd8);
    const end = hasLength ? at + 2 + bytes[at + 2] * 256 + bytes[at + 3] : at + 1;
    const isAboutColours = marker === 0xe0 || marker === 0xee || textAt(bytes, at + 4, 11) === "ICC_PROFILE";
    if (hasLength && marker >= 0xe0 && !isAboutColours) {
      parts.push(bytes.subarray(kept, at));
      if (textAt(bytes, at + 4, 6) === EXIF_HEAD)
        parts.push(bytesOf(`\xff\xe1\0\x22${EXIF_HEAD}`), bareExif(bytes.subarray(at + 4, end)));
      kept = end;
    }
    at = end || bytes.length;
  }
  return [...parts, bytes.subarray(kept)];
}

/** @param {Bytes} bytes */
function png(bytes) {
  const parts = [bytes.subarray(0, 8)];
  for (let at = 8, end; at + 8 <= bytes.length; at = end) {
    end = at + 12 + viewOf(bytes).getUint32(at);
    const kind = textAt(bytes, at + 4, 4);
    if (kind === "eXIf") {
      const exif = bareExif(bytes.subarray(at + 8, end));
      const chunk = Uint8Array.of(0, 0, 0, exif.length, ...bytesOf(kind), ...exif, 0, 0, 0, 0);
      viewOf(chunk).setUint32(34, crc32(chunk.subarray(4, 34)));
      parts.push(chunk);
    } else if (!/tEXt|zTXt|iTXt|zXIf|caBX/.test(kind)) parts.push(bytes.subarray(at, end));
    if (kind === "IEND") break;
  }
  return parts;
}

/** @param {Bytes} bytes */
function webp(bytes) {
  const parts = [bytes.subarray(0, 12)];
  for (let at = 12, end; at + 8 <= bytes.length; at = end) {
    const [kind, size] = [textAt(bytes, at, 4), viewOf(bytes).getUint32(at + 4, true)];
    end = at + 8 + size + (size % 2);
    if (kind === "VP8X") bytes[at + 8] &= ~4; // This is the flag for XMP.
    if (kind === "EXIF") parts.push(bytesOf("EXIF\x1a\0\0\0"), bareExif(bytes.subarray(at + 8, end)));
    else if (kind !== "XMP " && kind !== "C2PA") parts.push(bytes.subarray(at, end));
  }
  const total = parts.reduce((sum, { length }) => sum + length, 0);
  viewOf(bytes).setUint32(4, total - 8, true);
  return parts;
}

/** @param {Bytes} bytes */
function crc32(bytes) {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc;
}
