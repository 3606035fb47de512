// Keeps the reader's place while messages, pictures and the window change around it.

/** @import { Scope } from "../base/scope.js" */

const NEAR_PIXELS = 8;

export class Scroller {
  /** This is true while the list follows the newest message. */
  isPinned = true;
  /** This is true if there are newer messages than the last row. */
  hasMoreBelow = false;
  #top = 0;
  /** @type {{ row: HTMLElement, edge: typeof topOf, at: number }[]} These are the first rows on screen. There are spares, in case one is deleted. */
  #anchors = [];
  #list;

  /** @param {Scope} scope @param {HTMLElement} element @param {HTMLElement} list @param {() => void} onMove */
  constructor(scope, element, list, onMove) {
    this.element = element;
    this.#list = list;
    scope.listen(element, "scroll", () => {
      this.restore();
      onMove();
    });
    const observer = new ResizeObserver(() => {
      this.restore();
      onMove();
    });
    for (const each of [element, list]) observer.observe(each);
    scope.add(() => observer.disconnect());
  }

  /** Call it after a change. It undoes the change's shift, but not the reader's own scrolling. */
  restore() {
    const { element } = this;
    if (!element.clientHeight) return;
    if (element.scrollTop < this.#top - 1 && !this.#isAtEnd) this.isPinned = false;
    const anchor = this.#anchors.find(({ row }) => row.isConnected);
    const shift = anchor ? anchor.edge(anchor.row) - anchor.at : 0;
    if (this.isPinned && !this.#isAtEnd) element.scrollTop = element.scrollHeight;
    else if (shift && !this.isPinned) element.scrollTop += shift;
    this.#rememberPlace();
  }

  /** @param {number} top */
  goTo(top) {
    this.element.scrollTop = top;
    this.isPinned = false;
    this.#rememberPlace();
  }

  toEnd() {
    this.goTo(this.element.scrollHeight);
    this.isPinned = true;
  }

  /** @returns {HTMLElement | undefined} */
  get firstSeen() {
    return this.#anchors.find(({ row }) => row.isConnected)?.row ?? this.#rows[this.#firstBelow(this.#top)];
  }

  /** Finds the last row that is on screen, both in this element and in the window. */
  get lastSeen() {
    const box = this.element.getBoundingClientRect();
    const [top, bottom] = [Math.max(box.top, 0), Math.min(box.bottom, innerHeight)];
    if (bottom <= top || box.right <= 0 || box.left >= innerWidth) return undefined;
    const edge = this.element.scrollTop + bottom - box.top;
    const at = this.#firstBelow(edge + NEAR_PIXELS);
    const cut = this.#rows[at];
    // A message that is taller than the screen counts once it fills most of it.
    return cut && edge - cut.offsetTop > (bottom - top) * 0.7 ? cut : this.#rows[at - 1];
  }

  get #rows() {
    return /** @type {HTMLCollectionOf<HTMLElement>} */ (this.#list.children);
  }

  get #isAtEnd() {
    const { scrollHeight, scrollTop, clientHeight } = this.element;
    return scrollHeight - scrollTop - clientHeight < NEAR_PIXELS;
  }

  #rememberPlace() {
    this.#top = this.element.scrollTop;
    this.isPinned = !this.hasMoreBelow && (this.isPinned || this.#isAtEnd);
    const at = this.#firstBelow(this.#top);
    this.#anchors = [0, 1, 2]
      .flatMap((n) => this.#rows[at + n] ?? [])
      .map((row) => {
        const edge = row.matches(".streaming") ? topOf : bottomOf;
        return { row, edge, at: edge(row) };
      });
  }

  /** Finds the index of the first row that ends below this height. @param {number} height */
  #firstBelow(height) {
    let [low, high] = [0, this.#rows.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (bottomOf(this.#rows[middle]) > height) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}

/** A row can gain or lose a heading when older ones arrive, so it is its lower edge that is kept still. @param {HTMLElement} row */
const bottomOf = (row) => row.offsetTop + row.offsetHeight;

/** A growing answer gets longer at its lower edge. @param {HTMLElement} row */
const topOf = (row) => row.offsetTop;
