// Mirrors the window's text into elements that only a screen reader meets, since the canvas tells it nothing.

/** Each element was last given this text. A screen reader would speak it again if it were set again. */
const shown = /** @type {Map<string, string>} */ (new Map());

/**
 * Gives an element one paragraph for each line. The text is the user's, so it is never read as markup.
 * @param {ReadingPart} part
 * @param {string} text
 */
export function mirror(part, text) {
  if (shown.get(part) === text) return;
  shown.set(part, text);
  const lines = text.split("\n").filter((line) => line !== "");
  const paragraphs = lines.map((line) => Object.assign(document.createElement("p"), { textContent: line }));
  document.getElementById(part)?.replaceChildren(...paragraphs);
}
