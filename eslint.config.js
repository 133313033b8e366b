import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const SERVICES = ['ca', 'scep', 'cmp', 'ocsp'];

/** Keeps imports pointing one way: cli → services → lib. */
function forbidImports(folder, regex, message) {
  return {
    files: [`${folder}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] },
  };
}

const above = (...folders) => `^(\\.\\./)+(${folders.join('|')})/`;

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error' } },
  {
    files: ['{cli,services,lib,simulator,console,scripts,bench}/**/*.{ts,tsx}'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-non-null-assertion': 'error',
      'no-restricted-properties': [
        'error',
        { object: 'URL', property: 'canParse', message: 'Use parseHttpUrl.' },
        { object: 'z', property: 'url', message: 'Use field.url.' },
      ],
    },
  },
  forbidImports('lib', above('cli', 'services', 'simulator'), 'lib imports only lib.'),
  forbidImports(
    'lib/pkix',
    `${above('cli', 'services', 'simulator', 'store', 'contract')}|^node:(fs|net|http)`,
    'lib/pkix does no I/O.',
  ),
  forbidImports('simulator', above('cli', 'services', 'lib/store'), 'A device sees only the wire.'),
  forbidImports('console', above('cli', 'services', 'lib/store'), 'The console uses only the API.'),
  SERVICES.map((service) =>
    forbidImports(
      `services/${service}`,
      above('cli', 'simulator', 'services', ...SERVICES.filter((other) => other !== service)),
      'A service imports only itself and lib.',
    ),
  ),
);
