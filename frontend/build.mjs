// Writes the field app, the stylesheet and the office's scripts into the Python package.
import { rm } from "node:fs/promises";
import { build } from "esbuild";
import { buildApp } from "./build-app.mjs";

const out = "../backend/weighbook/static/built";
const common = { bundle: true, minify: true, target: ["chrome80", "safari15.4"] };

await rm(out, { recursive: true, force: true });
await build({ ...common, entryPoints: ["styles/weighbook.css"], outdir: out });
await build({ ...common, entryPoints: ["src/office/*.ts"], outdir: `${out}/office` });
await buildApp(common, `${out}/app`);
