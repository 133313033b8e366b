// An ESLint rule: among the files and folders that share a parent, imports run one way only.
// A folder counts as one, so `a/x.ts` → `b/y.ts` together with `b/z.ts` → `a/w.ts` is a cycle.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import typescript from 'typescript';

const SOURCE_FILE = /\.tsx?$/;
const NO_SOURCES = ['node_modules', 'dist'];

/** By file or folder: the files that it imports. An editor lints often, so this is forgotten soon. */
const remembered = new Map();
const REMEMBER_FOR = 5000;
/** By file: its text and what that imports. Scanning is slow, so only a changed text is scanned again. */
const scanned = new Map();

export const noImportCycles = {
  meta: {
    type: 'problem',
    schema: [],
    messages: { cycle: 'This import closes a cycle: {{cycle}}.' },
  },
  create(context) {
    function check({ source }) {
      const imported = typeof source?.value === 'string' && fileFor(context.filename, source.value);
      const cycle = imported && cycleThrough(context.filename, imported);
      if (!cycle) return;
      const names = cycle.map((each) => relative(context.cwd, each));
      context.report({ node: source, messageId: 'cycle', data: { cycle: names.join(' → ') } });
    }
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
};

/** The siblings that lead from the imported file back to the importing one, if any do. */
function cycleThrough(importer, imported) {
  let parent = dirname(importer);
  while (!isInside(parent, imported)) parent = dirname(parent);
  const siblingHolding = (file) => join(parent, relative(parent, file).split(sep)[0]);

  const home = siblingHolding(importer);
  const trails = [[home, siblingHolding(imported)]];
  const seen = new Set(trails[0]);
  for (const trail of trails) {
    const nearby = importsOf(trail.at(-1)).filter((file) => isInside(parent, file));
    for (const next of nearby.map(siblingHolding)) {
      if (next === home) return [...trail, home];
      if (!seen.has(next)) trails.push([...trail, next]);
      seen.add(next);
    }
  }
  return undefined;
}

function isInside(folder, file) {
  return file.startsWith(folder + sep);
}

function importsOf(path) {
  const known = remembered.get(path);
  if (known && performance.now() < known.until) return known.files;
  const files = [...new Set(readImports(path))];
  remembered.set(path, { files, until: performance.now() + REMEMBER_FOR });
  return files;
}

function readImports(path) {
  if (statSync(path).isDirectory()) {
    const names = readdirSync(path).filter((name) => !NO_SOURCES.includes(name));
    return names.flatMap((name) => importsOf(join(path, name)));
  }
  if (!SOURCE_FILE.test(path)) return [];
  return specifiersIn(path).flatMap((specifier) => fileFor(path, specifier) ?? []);
}

function specifiersIn(file) {
  const text = readFileSync(file, 'utf8');
  if (scanned.get(file)?.text !== text) {
    const { importedFiles } = typescript.preProcessFile(text);
    scanned.set(file, { text, specifiers: importedFiles.map(({ fileName }) => fileName) });
  }
  return scanned.get(file).specifiers;
}

/** Imports name the compiled file, and packages are of no concern here. */
function fileFor(importer, specifier) {
  if (!specifier.startsWith('.')) return undefined;
  const stem = resolve(dirname(importer), specifier).replace(/\.js$/, '');
  return [`${stem}.ts`, `${stem}.tsx`].find((file) => existsSync(file));
}
