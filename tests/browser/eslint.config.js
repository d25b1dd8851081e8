// For all the scripts. Run eslint from the top of the repository, with this file as its `--config`.

import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["target"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.browser }, rules: { eqeqeq: "error", "max-len": ["error", 120] } },
  { files: ["tests/**"], languageOptions: { globals: globals.node } },
];
