// In a frame on another site, the page takes the keyboard only when it is asked to, and gives it back.

const isFramed = window !== window.parent;

/** @param {HTMLCanvasElement} canvas */
export function takeKeyboard(canvas) {
  if (!isFramed) return canvas.focus();
  let isEngaged = false;
  canvas.blur();
  // eframe has a hidden field for typing, from which it would send the focus back to the canvas.
  for (const field of document.querySelectorAll("input")) field.tabIndex = -1;
  canvas.addEventListener("pointerdown", () => (isEngaged = true));
  addEventListener("blur", () => (isEngaged = false));
  const onKey = (/** @type {KeyboardEvent} */ event) => {
    // The program never sees this key, so the browser moves on through the host's page.
    if (event.key === "Tab" && !isEngaged) event.stopImmediatePropagation();
    else if (event.key !== "Shift") isEngaged = event.key !== "Escape";
  };
  addEventListener("keydown", onKey, { capture: true });
}

/** Plain HTTP has no clipboard, and a frame has it only if its host allows that. */
export function mayCopy() {
  const policy = Reflect.get(document, "featurePolicy");
  return Boolean(navigator.clipboard) && (policy?.allowsFeature("clipboard-write") ?? true);
}
