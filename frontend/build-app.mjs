// Builds the field app, and a service worker that lists every file of it with its hash.
import { createHash } from "node:crypto";
import { cp, readdir, readFile, writeFile } from "node:fs/promises";
import { basename } from "node:path";
import { build } from "esbuild";

export async function buildApp(common, outdir) {
  const { metafile } = await build({
    ...common,
    entryPoints: ["src/app/main.tsx", "styles/field.css"],
    entryNames: "[name]-[hash]",
    format: "esm",
    splitting: true,
    charset: "utf8",
    metafile: true,
    outdir,
  });
  const built = (source) =>
    basename(Object.entries(metafile.outputs).find(([, out]) => out.entryPoint === source)[0]);
  // esbuild's helpers, which the app shares with the QR reader.
  const main = metafile.outputs[Object.keys(metafile.outputs).find((n) => n.includes("/main-"))];
  const shared = main.imports.find(({ kind }) => kind === "import-statement");
  await cp("public", outdir, { recursive: true });

  const release = /^version = "(.+)"/m.exec(await readFile("../pyproject.toml", "utf8"))[1];
  const content = JSON.stringify(await integrities(outdir)) + (await readFile("src/worker/sw.ts"));
  const version = `${release}+${createHash("sha256").update(content).digest("hex").slice(0, 7)}`;
  const page = (await readFile("public/index.html", "utf8"))
    .replace("%VERSION%", version)
    .replace("%STYLE%", built("styles/field.css"))
    .replace("%SHARED%", basename(shared.path))
    .replace("%SCRIPT%", built("src/app/main.tsx"));
  await writeFile(`${outdir}/index.html`, page);

  const define = {
    VERSION: JSON.stringify(version),
    FILES: JSON.stringify(await integrities(outdir)),
  };
  await build({ ...common, entryPoints: ["src/worker/sw.ts"], define, outdir });
}

async function integrities(folder) {
  const found = {};
  for (const name of (await readdir(folder)).sort()) {
    const hash = createHash("sha256").update(await readFile(`${folder}/${name}`));
    found[name] = `sha256-${hash.digest("base64")}`;
  }
  return found;
}
