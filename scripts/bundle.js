// Bundles the programs into dist/bundle/, since Node takes longer to find and link a thousand small
// modules than to run them. Each command still loads only its own part.
import { readFileSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { build } from 'esbuild';

/**
 * The packages that nearly every start loads. The others stay in node_modules, where native code
 * and those that read files beside their own, as gRPC's do, work as their makers meant.
 */
const BUNDLED = ['commander', 'fastify', 'ipaddr.js', 'postgres', 'prom-client', 'yaml', 'zod'];

/** CommonJS packages expect `require`. */
const PRELUDE = `import { createRequire as createBundleRequire } from 'node:module';
const require = createBundleRequire(import.meta.url);`;

/** A module that looks for a file beside itself, such as a worker's script, finds it in dist/. */
const keepModuleUrls = {
  name: 'keep-module-urls',
  setup({ onLoad }) {
    onLoad({ filter: /\.ts$/ }, ({ path }) => {
      const compiled = `../${relative('.', path).replaceAll(sep, '/').replace(/ts$/, 'js')}`;
      const url = `new URL(${JSON.stringify(compiled)}, import.meta.url).href`;
      return {
        contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', url),
        loader: 'ts',
      };
    });
  },
};

export async function bundlePrograms() {
  const { dependencies, optionalDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const packages = Object.keys({ ...dependencies, ...optionalDependencies });
  await build({
    entryPoints: { pkilab: 'cli/main.ts', 'lab-process': 'library/lab-process.ts' },
    outdir: 'dist/bundle',
    bundle: true,
    splitting: true,
    external: packages.filter((name) => !BUNDLED.includes(name)),
    banner: { js: PRELUDE },
    plugins: [keepModuleUrls],
    platform: 'node',
    format: 'esm',
    target: 'node20',
    logLevel: 'error',
  });
}
