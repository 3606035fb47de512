// Finds Markdown's fenced code blocks, for showing an unfinished text and for splitting a long one.

// Before the fence there may be the marks of a quote or a list item.
const FENCE = /^([ \t>]*(?:(?:[-*+]|\d{1,3}[.)]) +)?)(`{3,}(?!.*`)|~{3,}(?!.*~))(.*)/;

/** Finds the code block that is still open where this text ends. `start` is the offset of its first line. @param {string} text */
export function openFence(text) {
  /** @type {{ margin: string, fence: string, info: string, start: number } | undefined} */
  let open;
  let start = 0;
  for (const line of text.split("\n")) {
    const [, before, fence, info] = FENCE.exec(line) ?? [];
    if (fence && !open) open = { margin: before.replace(/[^>\t]/g, " "), fence, info, start };
    else if (open && fence?.startsWith(open.fence) && !info.trim()) open = undefined;
    start += line.length + 1;
  }
  return open;
}
