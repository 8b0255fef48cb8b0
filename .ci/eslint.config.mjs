// The lint of the page's script. .ci/lint-script runs it.

import { createRequire } from "node:module";

// ESLint is installed outside the checkout, where NODE_PATH names it. Only require looks there.
const { configs } = createRequire(import.meta.url)("@eslint/js");

const BROWSER = [
  "atob",
  "Blob",
  "DecompressionStream",
  "document",
  "ImageData",
  "Option",
  "ResizeObserver",
  "Response",
  "window",
];

export default [
  configs.recommended,
  {
    languageOptions: {
      ecmaVersion: 2023,
      globals: Object.fromEntries(BROWSER.map((name) => [name, "readonly"])),
    },
    rules: {
      eqeqeq: "error",
      "max-len": ["error", 100],
      "no-eval": "error",
      "no-shadow": "error",
      "no-var": "error",
      "prefer-const": "error",
      // Users' labels must stay text.
      "no-restricted-properties": [
        "error",
        { property: "innerHTML" },
        { property: "outerHTML" },
        { property: "insertAdjacentHTML" },
      ],
    },
  },
];
