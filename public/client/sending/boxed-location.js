// Takes the GPS position out of an MP4 or QuickTime video, or a HEIC or AVIF photo. These are made of nested boxes that
// point at each other by offset, so the metadata is overwritten in place and the file keeps its size.

/** @typedef {{ kind: string, start: number, content: number, end: number }} Box */
/** @typedef {[at: number, bytes: Uint8Array<ArrayBuffer>]} Patch */

const XMP_BOX = 0xbe7acfcb; // A `uuid` box that starts with this holds XMP.

/** @param {Blob} file @param {number} start @param {number} end */
const read = async (file, start, end) => new DataView(await file.slice(start, end).arrayBuffer());
/** @param {DataView} view @param {number} at */
const kindAt = (view, at) => String.fromCharCode(...new Uint8Array(view.buffer, at, 4));

/** @param {Blob} file @returns {Promise<Blob>} */
export async function withoutBoxedLocation(file) {
  /** @type {Patch[]} */
  const patches = [];
  for await (const box of boxes(file, 0, file.size))
    patches.push(...(await (box.kind === "meta" ? photoPatches : videoPatches)(file, box)));
  const parts = [];
  let kept = 0;
  for (const [at, bytes] of patches.sort(([one], [other]) => one - other)) {
    if (at < kept) continue;
    parts.push(file.slice(kept, at), bytes);
    kept = at + bytes.length;
  }
  return new Blob([...parts, file.slice(kept)], { type: file.type });
}

/** @param {Blob} file @param {number} start @param {number} limit @returns {AsyncGenerator<Box>} */
async function* boxes(file, start, limit) {
  while (start + 8 <= limit) {
    const head = await read(file, start, start + 16);
    const isLarge = head.getUint32(0) === 1;
    const size = isLarge ? Number(head.getBigUint64(8)) : head.getUint32(0) || limit - start;
    if (size < 8 || start + size > limit) return;
    yield { kind: kindAt(head, 4), start, content: start + (isLarge ? 16 : 8), end: start + size };
    start += size;
  }
}

/** Turns each box of metadata into an empty `free` box. @param {Blob} file @param {Box} box @returns {Promise<Patch[]>} */
async function videoPatches(file, { kind, start, content, end }) {
  const patches = [];
  if (kind === "moov" || kind === "trak")
    for await (const inner of boxes(file, content, end)) patches.push(...(await videoPatches(file, inner)));
  const isXmp = kind === "uuid" && (await read(file, content, content + 4)).getUint32(0) === XMP_BOX;
  if (kind !== "udta" && kind !== "meta" && !isXmp) return patches;
  return [
    [start + 4, new TextEncoder().encode("free")],
    [content, new Uint8Array(end - content)],
  ];
}

/** Blanks the items that hold exif or XMP. The orientation is stored apart from them. @param {Blob} file @param {Box} meta @returns {Promise<Patch[]>} */
async function photoPatches(file, meta) {
  /** @type {Record<string, Box>} */
  const inner = {};
  for await (const box of boxes(file, meta.content + 4, meta.end)) inner[box.kind] = box;
  if (!(inner.iinf && inner.iloc)) return videoPatches(file, meta);
  const ids = await metadataIds(file, inner.iinf);
  return extentsIn(await read(file, inner.iloc.content, inner.iloc.end), inner.idat?.content ?? 0)
    .filter(({ id, at, length }) => ids.has(id) && at + length <= file.size)
    .map(({ at, length }) => [at, new Uint8Array(length)]);
}

/** @param {Blob} file @param {Box} list */
async function metadataIds(file, list) {
  const ids = new Set();
  const hasLongCount = (await read(file, list.content, list.content + 1)).getUint8(0) > 0;
  for await (const { content, end } of boxes(file, list.content + (hasLongCount ? 8 : 6), list.end)) {
    const item = await read(file, content, end);
    const hasLongId = item.getUint8(0) > 2;
    if (/Exif|mime/.test(kindAt(item, hasLongId ? 10 : 8)))
      ids.add(hasLongId ? item.getUint32(4) : item.getUint16(4));
  }
  return ids;
}

/** Lists where each item's bytes lie in the file. @param {DataView} table @param {number} inlineAt where the `idat` box's bytes start */
function extentsIn(table, inlineAt) {
  let position = 6;
  const next = (/** @type {number} */ size) => {
    let value = 0;
    while (size--) value = value * 256 + table.getUint8(position++);
    return value;
  };
  const [version, sizes] = [table.getUint8(0), table.getUint16(4)];
  const [offsetSize, lengthSize, baseSize, indexSize] = [12, 8, 4, 0].map((shift) => (sizes >> shift) & 15);
  const idSize = version < 2 ? 2 : 4;
  const extents = [];
  for (let items = next(idSize); items > 0; items--) {
    const [id, method] = [next(idSize), next(version ? 2 : 0) & 15];
    next(2); // This names the file that holds the item, which is this one.
    const base = next(baseSize) + (method === 1 ? inlineAt : 0);
    for (let count = next(2); count > 0 && lengthSize; count--) {
      next(version ? indexSize : 0);
      extents.push({ id, at: base + next(offsetSize), length: next(lengthSize) });
    }
  }
  return extents;
}
