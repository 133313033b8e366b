// Runs before each file of server tests.
import { afterAll, expect } from 'vitest';
import { useCheapKeys } from './cheap-keys.js';

// The tests of specimens themselves take their keys from the real supply.
const isAboutSpecimens = /\/test\/specimens\/[^/]+$/.test(expect.getState().testPath!);

afterAll(useCheapKeys({ forSpecimens: !isAboutSpecimens }));
