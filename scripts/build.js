// Compiles the sources into dist/, file for file. Types are checked by `npm run check`.
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
rmSync('dist', { recursive: true, force: true });

await build({
  entryPoints: ['cli', 'services', 'lib', 'simulator'].map((folder) => `${folder}/**/*.ts`),
  outbase: '.',
  outdir: 'dist',
  platform: 'node',
  format: 'esm',
  target: 'node20',
  logLevel: 'error',
});
