// The makers write a release's fixtures. They run under vitest, since test/support needs it.
import { defineConfig } from 'vitest/config';
import { everyTier } from '../../../vitest.config.js';

export default defineConfig({
  test: { ...everyTier, include: ['test/released/make/*.make.ts'] },
});
