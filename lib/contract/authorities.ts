import { defineApi } from './operation.js';

export const authoritiesApi = defineApi('Authorities', 'Roots and intermediates.', {});
