import { defineApi } from './operation.js';

export const tokensApi = defineApi('Tokens', 'Tokens for the API.', {});
