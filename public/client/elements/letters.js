// Finds letters and word edges in any script.

const UNSPACED =
  "\\p{scx=Han}\\p{scx=Hira}\\p{scx=Kana}\\p{sc=Hang}\\p{sc=Thai}\\p{sc=Laoo}\\p{sc=Khmr}\\p{sc=Mymr}";

/** This matches a letter that joins its neighbour into one word. In Chinese, say, a word can end anywhere. */
export const SPACED_LETTER = `(?![${UNSPACED}])[\\p{L}\\p{N}\\p{M}]`;

/** @type {Record<string, string>} These have no form without their stroke or ligature. */
const PLAIN = {
  ł: "l",
  ø: "o",
  đ: "d",
  ð: "d",
  ħ: "h",
  ı: "i",
  ß: "ss",
  æ: "ae",
  œ: "oe",
  þ: "th",
  ς: "σ",
  "’": "'",
  ی: "ي",
  ک: "ك",
};

/** Removes case and accents, for matching. @param {string} text */
export const folded = (text) =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\u0300-\u036f]|[\u0591-\u05bd]|[\u064b-\u065f]/g, "")
    .replace(/\P{ASCII}/gu, (letter) => PLAIN[letter] ?? letter);

/** Gives the first letter as a reader sees it, with its accents. @param {string} text */
export const firstLetter = (text) =>
  [...(Intl.Segmenter ? new Intl.Segmenter().segment(text) : [])][0]?.segment ?? [...text][0];
