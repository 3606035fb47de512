// Keeps the keyboard's place when a screen is drawn again.

/** The parts of a screen that hold the focus while something is done. */
const PLACES = ".task, .scroller";

/**
 * Replaces a screen with a newer one. If the focused button is gone because its step is done, the next step's gets the focus.
 * @param {HTMLElement} screen @param {() => void} replace
 * @returns {boolean} whether the focus was in one of those parts, and is there again
 */
export function keepingFocus(screen, replace) {
  const places = () => /** @type {HTMLElement[]} */ ([...screen.querySelectorAll(PLACES)]);
  const position = places().findIndex((place) => place.contains(document.activeElement));
  replace();
  if (position < 0) return false;
  const control = places()
    .slice(position)
    .map((place) => (place.matches(".task") ? place.querySelector("button") : place))
    .find(Boolean);
  control?.focus({ preventScroll: true });
  return Boolean(control);
}

/** The elements leave their links out of the Tab order, since they reach them with the arrow keys. @template {Element} T @param {T} element */
export function withTabStops(element) {
  for (const control of element.querySelectorAll('[tabindex="-1"]')) control.setAttribute("tabindex", "0");
  return element;
}
