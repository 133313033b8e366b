import { defineApi } from './operation.js';

export const exchangesApi = defineApi(
  'Exchanges',
  'What devices sent, and what they were answered.',
  {},
);
