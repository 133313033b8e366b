import { defineApi } from './operation.js';

export const exportsApi = defineApi(
  'Exports',
  'Certificates as files, and keys generated for VPN clients.',
  {},
);
