import { defineApi } from './operation.js';

export const systemApi = defineApi('System', 'The server itself.', {});
