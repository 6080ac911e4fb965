// Holds src/ to docs/architecture.md.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { expect, test } from "vitest";

/** Any folder may use these. */
const BASE = ["limits.ts", "diagnostics", "generator", "query", "numeric", "memory"];
const READER = ["model"];
const SOLVING = ["chain", "solvers"];
const SHOWING = ["model", ...SOLVING, "study", "display"];
const MAY_IMPORT = {
  model: [],
  mrm: READER,
  network: [...READER, "mrm"],
  prism: [...READER, "network"],
  jani: [...READER, "network", "prism"],
  service: [...READER, "mrm"],
  runtime: [],
  codegen: ["model", "runtime"],
  chain: [],
  kernels: [],
  solvers: ["chain", "kernels"],
  export: ["model", "chain"],
  study: ["model", ...SOLVING],
  display: SHOWING,
  // The listing of the source colours the keywords.
  report: [...SHOWING, "mrm"],
};
/** These put the stages together, and may use any. */
const ENTRIES = ["index.ts", "playground", "node", "lsp", "cli"];
const WITH_IO = ["node", "lsp", "cli"];

const folderOf = (file) => relative("src", file).split(sep)[0];
const imports = readdirSync("src", { recursive: true })
  .filter((file) => file.endsWith(".ts"))
  .map((file) => join("src", file))
  .flatMap((file) =>
    [...readFileSync(file, "utf8").matchAll(/(?:from |import\()"([^"]+)"/g)].map(([, name]) => ({ file, name })),
  );

test("each stage imports only those before it", () => {
  const strays = imports.filter(({ file, name }) => {
    if (!name.startsWith(".")) return false;
    const [from, to] = [folderOf(file), folderOf(join(dirname(file), name))];
    if (ENTRIES.includes(from)) return WITH_IO.includes(to) && !WITH_IO.includes(from);
    return ![from, ...BASE, ...(MAY_IMPORT[from] ?? [])].includes(to);
  });
  expect(strays).toEqual([]);
});

test("only the outer layer uses Node's modules", () => {
  expect(imports.filter(({ file, name }) => name.startsWith("node:") && !WITH_IO.includes(folderOf(file)))).toEqual([]);
});

test("the code map names every folder", () => {
  const map = readFileSync("docs/architecture.md", "utf8");
  expect(readdirSync("src").filter((name) => !name.endsWith(".ts") && !map.includes(`\`${name}/\``))).toEqual([]);
});
