// Runs before each test file, so no file inherits the settings of the one before it.
import fc from 'fast-check';
import { propertySettings } from './property-settings.js';

fc.configureGlobal(propertySettings(process.env.PKILAB_TEST_SEED));
