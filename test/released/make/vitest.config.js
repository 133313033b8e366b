// The makers write a release's fixtures. They run under vitest, since test/support needs it.
import { defineConfig } from 'vitest/config';
import usual from '../../../vitest.config.js';

export default defineConfig({
  test: { ...usual.test, include: ['test/released/make/*.make.ts'] },
});
