// Builds dist/: the WebAssembly kernels, the command, the library and its types. --no-types leaves out the types.
import { execFileSync } from "node:child_process";
import {
  chmodSync,
  copyFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { build } from "esbuild";

/** Each `NAME.as.ts` is AssemblyScript, and becomes `NAME.wasm.ts`, which exports the binary as base64. */
async function buildKernels() {
  const sources = readdirSync("src", { recursive: true }).filter((file) => file.endsWith(".as.ts"));
  for (const source of sources.map((file) => join("src", file))) {
    const target = source.replace(/as\.ts$/, "wasm.ts");
    if (existsSync(target) && statSync(target).mtimeMs > statSync(source).mtimeMs) continue;
    const { default: asc } = await import("assemblyscript/asc");
    let binary;
    const flags = ["-O3", "--noAssert", "--runtime", "stub", "--enable", "simd", "--importMemory", "--noExportMemory"];
    const { error, stderr } = await asc.main([source, "--outFile", "kernel.wasm", ...flags], {
      writeFile: (_name, contents) => {
        binary = contents;
      },
    });
    if (error) throw new Error(stderr.toString());
    writeFileSync(target, `export default "${Buffer.from(binary).toString("base64")}" as string;\n`);
  }
}

/** What the command's bundle does differently from the sources, so that it starts fast. */
const fastStart = {
  name: "fast-start",
  setup(bundler) {
    bundler.onLoad({ filter: /[\\/]node[\\/]import-module\.ts$/ }, () => ({
      contents: "export const importModule = importFromLoader;",
    }));
    // Commander loads child_process, and so all of Node's networking, for a feature that Markward does not use.
    bundler.onResolve({ filter: /^node:child_process$/ }, ({ importer }) =>
      importer.includes("commander") ? { path: "child_process", namespace: "unused" } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: "unused" }, () => ({ contents: "" }));
  },
};

async function buildBundles() {
  const { version } = JSON.parse(readFileSync("package.json", "utf8"));
  const bundles = [
    {
      entryPoints: ["src/cli/main.ts"],
      outfile: "dist/command.cjs",
      platform: "node",
      format: "cjs",
      define: { "import.meta.dirname": "__dirname", PACKAGE_VERSION: JSON.stringify(version) },
      plugins: [fastStart],
    },
    // The two entries share their chunks, so that each class, such as ModelError, exists once.
    {
      entryPoints: Object.fromEntries(
        Object.entries({ index: "src/index.ts", node: "src/node/index.ts" }).filter(([, file]) => existsSync(file)),
      ),
      outdir: "dist",
      chunkNames: "library-[hash]",
      splitting: true,
      platform: "browser",
      external: ["node:*"],
      format: "esm",
    },
    { entryPoints: ["src/runtime/index.ts"], outfile: "dist/runtime.js", format: "iife", globalName: "runtime" },
  ];
  await Promise.all(bundles.map((bundle) => build({ bundle: true, target: "node20", logLevel: "warning", ...bundle })));
}

function installLoader() {
  copyFileSync("src/cli/loader.cjs", "dist/markward.cjs");
  chmodSync("dist/markward.cjs", 0o755);
  writeFileSync("dist/worker.cjs", 'require("./markward.cjs").work();\n');
}

function runNode(...words) {
  execFileSync(process.execPath, words, { stdio: ["ignore", "inherit", "inherit"] });
}

// V8 takes a cache for any source of the right length, so an old one must not outlive its bundle.
for (const file of existsSync("dist") ? readdirSync("dist") : []) {
  if (file === "command.cache" || file.startsWith("library-")) rmSync(join("dist", file));
}
await buildKernels();
await buildBundles();
installLoader();
execFileSync(process.execPath, ["src/cli/warm-up.cjs"], { stdio: ["ignore", "ignore", "inherit"] });
if (!process.argv.includes("--no-types"))
  runNode(createRequire(import.meta.url).resolve("typescript/bin/tsc"), "--noCheck");
