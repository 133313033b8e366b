import { readdirSync } from 'node:fs';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { noImportCycles } from './scripts/import-cycles.js';

export const TYPED_FILES = [
  '{cli,services,lib,simulator,testbench,library,console,scripts,bench}/**/*.{ts,tsx}',
];

const SERVICES = readdirSync(new URL('services', import.meta.url));
const PROTOCOL_NAME = '/^(scep|cmp|ocsp|crl|acme|est)$/';

/** A selector for nodes whose `part` is `protocol`, `x.protocol` or `x?.protocol`. */
function isProtocol(part) {
  const names = ['name', 'property.name', 'expression.property.name'];
  return `:matches(${names.map((name) => `[${part}.${name}="protocol"]`).join(', ')})`;
}

/** Keeps imports pointing one way: cli → services → lib. */
function forbidImports(folder, regex, message) {
  return {
    files: [`${folder}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] },
  };
}

const above = (...folders) => `^(\\.\\./)+(${folders.join('|')})/`;

export default defineConfig(
  { ignores: ['dist', 'coverage'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error' } },
  {
    files: TYPED_FILES,
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { pkilab: { rules: { 'no-import-cycles': noImportCycles } } },
    rules: {
      'pkilab/no-import-cycles': 'error',
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-non-null-assertion': 'error',
      'no-restricted-properties': [
        'error',
        { object: 'URL', property: 'canParse', message: 'Use parseHttpUrl.' },
        { object: 'z', property: 'url', message: 'Use field.url.' },
      ],
    },
  },
  {
    files: ['{cli,services,lib,testbench,library,console}/**/*.{ts,tsx}'],
    // These speak for a device: there "protocol" is its own choice, in its own words.
    ignores: ['services/ca/device-config/**', 'cli/simulate/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: [
            `BinaryExpression[right.value=${PROTOCOL_NAME}]${isProtocol('left')}`,
            `BinaryExpression[left.value=${PROTOCOL_NAME}]${isProtocol('right')}`,
            `SwitchStatement${isProtocol('discriminant')} > SwitchCase[test.value=${PROTOCOL_NAME}]`,
          ].join(', '),
          message: "Do not compare a protocol's name. Ask its descriptor in lib/protocols.",
        },
      ],
    },
  },
  forbidImports('lib', above('cli', 'services', 'simulator', 'testbench'), 'lib imports only lib.'),
  forbidImports('lib/base', '^\\.\\./', 'lib/base imports nothing else of ours.'),
  forbidImports(
    'lib/pkix',
    `${above('cli', 'services', 'simulator', 'testbench', 'store', 'contract')}|^node:(fs|net|http)`,
    'lib/pkix does no I/O.',
  ),
  forbidImports('simulator', above('cli', 'services', 'lib/store'), 'A device sees only the wire.'),
  forbidImports(
    'testbench',
    above('cli', 'services', 'lib/store'),
    'The test bench uses only the API and the wire.',
  ),
  forbidImports('console', above('cli', 'services', 'lib/store'), 'The console uses only the API.'),
  SERVICES.map((service) =>
    forbidImports(
      `services/${service}`,
      above(
        'cli',
        'simulator',
        'testbench',
        'services',
        ...SERVICES.filter((other) => other !== service),
      ),
      'A service imports only itself and lib.',
    ),
  ),
);
