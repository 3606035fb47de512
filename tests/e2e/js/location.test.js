import assert from "node:assert/strict";
import { test } from "node:test";
import { withoutLocation } from "../../../public/client/sending/location.js";

const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part, "latin1")));
const number = (value, size, order = "BE") => {
  const bytes = Buffer.alloc(size);
  bytes[`writeUInt${order}`](value, 0, size);
  return bytes;
};

const [ORIENTATION, PIXELS] = [hex("0112 0003 00000001 00060000"), "the picture itself"];
const LATITUDE = hex("00000033 00000001 0000001e 00000001 0000002a 00000001");
const EXIF = join(
  hex("4d4d002a 00000008 0002"),
  ORIENTATION,
  hex("8825 0004 00000001 00000026 00000000"),
  hex("0001 0002 0005 00000003 00000038 00000000"),
  LATITUDE,
);
const chunk = (name, data) => join(number(data.length, 4), name, data, hex("00000000"));
const riff = (name, data) => join(name, number(data.length, 4, "LE"), data);

const PHOTOS = {
  jpeg: join(
    hex("ffd8 ffe1"),
    number(EXIF.length + 8, 2),
    "Exif\0\0",
    EXIF,
    hex("ffda0002"),
    PIXELS,
    hex("ffd9"),
  ),
  png: join("\x89PNG\r\n\x1a\n", chunk("eXIf", EXIF), chunk("IDAT", PIXELS), chunk("IEND", "")),
  webp: riff("RIFF", join("WEBP", riff("VP8 ", PIXELS), riff("EXIF", EXIF))),
};

for (const [kind, bytes] of Object.entries(PHOTOS))
  test(`a ${kind} loses its position, and keeps its orientation and its pixels`, async () => {
    const cleaned = await withoutLocation(new Blob([bytes], { type: `image/${kind}` }));
    const after = Buffer.from(await cleaned.arrayBuffer());
    assert.deepEqual(
      [LATITUDE, ORIENTATION, PIXELS].map((part) => after.includes(part)),
      [false, true, true],
    );
  });
