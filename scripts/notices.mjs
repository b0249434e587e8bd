// Prints the third-party notices: every library that a build of Inlay may contain, and the licence texts it came with.

import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

const ROOT = join(import.meta.dirname, "..");
const LICENCE_FILE = /^(licen[cs]e|copying|copyright|notice|unlicense)(?!.*\.(rs|js|spdx)$)/i;
const APACHE_TERMS =
  /Apache License\s+Version 2\.0, January 2004[\s\S]{8000,11500}?END OF TERMS AND CONDITIONS/;
const APACHE_APPENDIX = /APPENDIX: How to apply the Apache License[\s\S]*?limitations under the License\./;
const RULE = "-".repeat(80);

/** For every platform and feature, leaving out what only builds or tests use. */
function crates() {
  const flags = ["metadata", "--format-version=1", "--locked", "--all-features"];
  const metadata = JSON.parse(execFileSync("cargo", flags, { cwd: ROOT, maxBuffer: 1 << 28 }));
  const nodes = new Map(metadata.resolve.nodes.map((node) => [node.id, node]));
  const linked = new Set(metadata.workspace_members);
  for (const id of linked) {
    for (const { pkg, dep_kinds } of nodes.get(id).deps) {
      if (dep_kinds.some(({ kind }) => kind === null)) linked.add(pkg);
    }
  }
  return metadata.packages
    .filter(({ id, source }) => source && linked.has(id))
    .map(({ name, version, license, manifest_path }) => ({
      title: `${name} ${version}`,
      license,
      folder: dirname(manifest_path),
    }));
}

function npmPackages() {
  const { packages } = JSON.parse(readFileSync(join(ROOT, "package-lock.json"), "utf8"));
  return Object.entries(packages)
    .filter(([path, { dev, devOptional }]) => path && !dev && !devOptional)
    .map(([path, { version, license }]) => ({
      title: `${path.split("node_modules/").at(-1)} ${version}`,
      license,
      folder: join(ROOT, path),
    }));
}

/** Hundreds of libraries carry the Apache terms, so those are given once and the rest of each file is kept. */
function textsIn(folder) {
  if (!existsSync(folder)) throw new Error(`${folder} is missing. Run npm ci.`);
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && LICENCE_FILE.test(entry.name))
    .map(({ name }) => name)
    .sort()
    .map((name) =>
      readFileSync(join(folder, name), "utf8")
        .replace(/[ \t\r]+$/gm, "")
        .replace(APACHE_TERMS, "[The Apache License, Version 2.0, as in LICENSE-APACHE]")
        .replace(APACHE_APPENDIX, "")
        .trim(),
    );
}

function listing(heading, libraries) {
  const lines = libraries.map(({ title, license }) => {
    if (!license) throw new Error(`${title} names no licence.`);
    return `${title}: ${license}`;
  });
  return [RULE, heading, "", ...lines, ""].join("\n");
}

function licenceTexts(libraries) {
  const groups = new Map();
  for (const { title, folder } of libraries) {
    for (const text of textsIn(folder)) {
      const key = text.replace(/\s+/g, " ");
      if (!groups.has(key)) groups.set(key, { text, titles: new Set() });
      groups.get(key).titles.add(title);
    }
  }
  return [...groups.values()].map(({ text, titles }) => `${RULE}\n${[...titles].join(", ")}\n\n${text}\n`);
}

const [rust, javascript] = [crates(), npmPackages()];
const introduction = `Third-party notices for Inlay

These are the libraries that a build may contain, on any platform and with any feature. Each is used unchanged, and its
source is published under the name and version given. The licence files that they come with follow the lists.

Written by scripts/notices.mjs.
`;
console.log(
  [
    introduction,
    listing("Rust crates", rust),
    listing("JavaScript packages and fonts", javascript),
    ...licenceTexts([...rust, ...javascript]),
  ].join("\n"),
);
