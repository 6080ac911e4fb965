// Builds dist/: the WebAssembly kernels, the command, the library and its types.
import { existsSync, readdirSync, statSync, writeFileSync } from "node:fs";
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

await buildKernels();

const common = { bundle: true, target: "node20", logLevel: "warning" };
const bundles = [
  { entryPoints: ["src/cli/main.ts"], outfile: "dist/markward.cjs", platform: "node", format: "cjs" },
  { entryPoints: ["src/index.ts"], outfile: "dist/index.js", platform: "browser", format: "esm" },
];
await Promise.all(bundles.filter((b) => existsSync(b.entryPoints[0])).map((bundle) => build({ ...common, ...bundle })));
