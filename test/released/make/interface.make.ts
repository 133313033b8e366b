// Writes test/released/interface.txt from the code at hand, unless that would drop a promise:
//   npx vitest run --config test/released/make/vitest.config.js interface.make
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { breaks } from '../interface/breaks.js';
import { currentInterface, LIST_FILE, releasedInterface } from '../interface/list.js';

test('write the list of the interface', async () => {
  const current = await currentInterface();
  expect(breaks(releasedInterface(), current)).toEqual([]);
  writeFileSync(LIST_FILE, `${current.join('\n')}\n`);
});
