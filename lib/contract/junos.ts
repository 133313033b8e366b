import { defineApi } from './operation.js';

export const junosApi = defineApi('Junos', 'Configuration to paste into an SRX.', {});
