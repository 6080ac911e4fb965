#!/usr/bin/env node
// Becomes dist/markward.cjs. It runs the command's bundle from a V8 code cache, which spares parsing and compiling it.
const { readFileSync } = require("node:fs");
const { join } = require("node:path");
const { Script } = require("node:vm");

const filename = join(__dirname, "command.cjs");

function readCache() {
  try {
    return readFileSync(join(__dirname, "command.cache"));
  } catch {
    return undefined;
  }
}

// V8 ignores a cache that another release made, and compiles the source as usual.
const source = `(function (module, require, __dirname, importFromLoader) {${readFileSync(filename, "utf8")}\n})`;
const script = new Script(source, { filename, cachedData: readCache() });
const bundle = { exports: {} };
script.runInThisContext()(bundle, require, __dirname, (url) => import(url));

module.exports = { ...bundle.exports, script };
if (require.main === module) bundle.exports.main(process.argv.slice(2));
