// Runs before each file of server tests.
import { afterAll } from 'vitest';
import { useCheapKeys } from './cheap-keys.js';

afterAll(useCheapKeys());
