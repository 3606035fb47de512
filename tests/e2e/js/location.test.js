import assert from "node:assert/strict";
import { test } from "node:test";
import { withoutBoxedLocation, withoutLocation } from "../../../public/client/sending/location.js";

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

const box = (name, ...parts) => join(number(join(...parts).length + 8, 4), name, ...parts);
const VERSION_0 = hex("00000000");
const item = (id, kind) => box("infe", hex("02000000"), number(id, 2), hex("0000"), kind);
const place = (id, at, length) => join(number(id, 2), hex("0000 0001"), number(at, 4), number(length, 4));
const heicHead = (at) =>
  join(
    box("ftyp", "heic"),
    box(
      "meta",
      VERSION_0,
      box("iinf", VERSION_0, hex("0002"), item(1, "hvc1"), item(2, "Exif")),
      box(
        "iloc",
        VERSION_0,
        hex("4400 0002"),
        place(1, at, PIXELS.length),
        place(2, at + PIXELS.length, EXIF.length),
      ),
    ),
  );
const BOXED = {
  heic: join(heicHead(heicHead(0).length + 8), box("mdat", PIXELS, EXIF)),
  mp4: join(
    box("ftyp", "isom"),
    box("mdat", PIXELS),
    box("moov", box("trak", box("meta", LATITUDE)), box("udta", box("\xa9xyz", LATITUDE))),
    box("uuid", hex("be7acfcb"), LATITUDE),
  ),
};

for (const [kind, bytes] of Object.entries(BOXED))
  test(`a ${kind} loses its position, and keeps its size and its pixels`, async () => {
    const after = Buffer.from(await (await withoutBoxedLocation(new Blob([bytes]))).arrayBuffer());
    assert.deepEqual(
      [after.includes(LATITUDE), after.length, after.indexOf(PIXELS)],
      [false, bytes.length, bytes.indexOf(PIXELS)],
    );
  });
