// Runs the grammar through VS Code's own tokeniser.

const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

/** Each line, with what some of its words are. */
const SAMPLES = {
  "$größe = 4 in 1..7:0.25 // help": {
    $größe: "variable.parameter",
    "..": "keyword.operator",
    0.25: "constant.numeric",
    "// help": "comment",
  },
  "t.where(x not in `A b`).group(if: _sum(jan..dec), num: f(1))": {
    where: "support.function.verb",
    not: "keyword.control",
    "`A b`": "variable.other.column",
    if: "variable.other.property",
    _sum: "support.function",
    f: "entity.name.function",
  },
  'use "lib.tg"': { use: "keyword.control" },
  "func größte(list:xs)": { func: "storage.type", größte: "entity.name.function", list: "storage.type" },
  "// @input sales.csv": { "@input": "keyword.other" },
  "use = _input.not": { "use ": "source", _input: "variable.language", ".not": "source" },
};

test("each part of the language has its scope", async () => {
  await oniguruma.loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const path = require.resolve("./tablegen.tmLanguage.json");
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => textmate.parseRawGrammar(readFileSync(path, "utf8"), path),
  });
  const grammar = await registry.loadGrammar("source.tg");
  for (const [line, wanted] of Object.entries(SAMPLES)) {
    const tokens = grammar?.tokenizeLine(line, textmate.INITIAL).tokens ?? [];
    for (const [word, scope] of Object.entries(wanted)) {
      const token = tokens.find(({ startIndex, endIndex }) => line.slice(startIndex, endIndex) === word);
      assert.ok(token?.scopes.at(-1)?.startsWith(scope), `${word} in ${line}: ${token?.scopes}`);
    }
  }
});
