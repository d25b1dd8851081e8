// A plain script, since a module says nothing if it or one of its imports cannot be fetched.

import("./page.js").catch(() => {
  const cure =
    location.protocol === "file:"
      ? "The page cannot start from a file. Put its folder on a web server."
      : "The page could not be loaded. Check the connection, and reload.";
  document.querySelector("#status")?.replaceChildren(cure);
  document.querySelector("progress")?.remove();
});
