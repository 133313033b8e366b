// Compiles the sources into dist/, file for file, and bundles the programs and the console.
// Types are checked by `npm run check`.
import { existsSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { bundlePrograms } from './bundle.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
rmSync('dist', { recursive: true, force: true });

await build({
  entryPoints: ['cli', 'services', 'lib', 'simulator', 'testbench', 'library']
    .filter(existsSync)
    .map((folder) => `${folder}/**/*.ts`)
    .concat('lib/pkix/ml-dsa/worker.js'),
  outbase: '.',
  outdir: 'dist',
  platform: 'node',
  format: 'esm',
  target: 'node20',
  logLevel: 'error',
});

await bundlePrograms();

await build({
  entryPoints: [
    { in: 'console/main.tsx', out: 'console' },
    { in: 'console/styles/console.css', out: 'console' },
    { in: 'console/index.html', out: 'index' },
    { in: 'console/icon.svg', out: 'icon' },
  ],
  loader: { '.html': 'copy', '.svg': 'copy' },
  outdir: 'dist/console',
  bundle: true,
  minify: true,
  format: 'esm',
  logLevel: 'error',
});
