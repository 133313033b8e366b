#!/usr/bin/env node
import { existsSync } from 'node:fs';

const entry = new URL('../dist/bundle/pkilab.js', import.meta.url);
if (existsSync(entry)) {
  const { runInProcess } = await import(entry.href);
  await runInProcess();
} else {
  console.error('pkilab has not been built yet. Run "npm install" in its folder.');
  process.exitCode = 1;
}
