import { defineApi } from './operation.js';

export const labFilesApi = defineApi('LabFiles', 'A whole lab, declared in one file.', {});
