import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["**/target/"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  { files: ["runtime/**"], languageOptions: { globals: globals.browser } },
  // A test's functions run in Node, and those that it hands to the page in the browser.
  { ignores: ["runtime/**"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
