// Gathers what the .vsix holds. It can hold nothing from outside this folder.
const { copyFileSync } = require("node:fs");
const { buildSync } = require("esbuild");

buildSync({
  entryPoints: ["extension.js"],
  outdir: "dist",
  bundle: true,
  platform: "node",
  target: "node18",
  external: ["vscode"],
});
copyFileSync("../mrm.tmLanguage.json", "dist/mrm.tmLanguage.json");
copyFileSync("../../LICENSE", "LICENSE");
