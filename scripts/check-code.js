// What `tsc` and `eslint .` say, in one process. Many lint rules need types, and working those out
// is most of the work of both, so ESLint is handed the programs that were just checked.
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ESLint } from 'eslint';
import typescript from 'typescript';
import { TYPED_FILES } from '../eslint.config.js';

const PROJECTS = ['tsconfig.json', 'console/tsconfig.json'];

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const programs = PROJECTS.map(programOf);
const passed = [...programs.map(checkTypes), await lint(programs)];
if (!passed.every(Boolean)) process.exitCode = 1;

function programOf(project) {
  const config = typescript.getParsedCommandLineOfConfigFile(resolve(project), undefined, {
    ...typescript.sys,
    onUnRecoverableConfigFileDiagnostic(diagnostic) {
      throw new Error(describe([diagnostic]));
    },
  });
  return typescript.createProgram({
    rootNames: config.fileNames,
    options: config.options,
    configFileParsingDiagnostics: typescript.getConfigFileParsingDiagnostics(config),
  });
}

function checkTypes(program) {
  const diagnostics = typescript.getPreEmitDiagnostics(program);
  process.stdout.write(describe(diagnostics));
  return diagnostics.length === 0;
}

function describe(diagnostics) {
  return typescript.formatDiagnostics(diagnostics, {
    getCanonicalFileName: (name) => name,
    getCurrentDirectory: () => process.cwd(),
    getNewLine: () => '\n',
  });
}

async function lint(programs) {
  const eslint = new ESLint({
    overrideConfig: {
      files: TYPED_FILES,
      languageOptions: { parserOptions: { projectService: false, programs } },
    },
  });
  const results = await eslint.lintFiles('.');
  const formatter = await eslint.loadFormatter();
  process.stdout.write(await formatter.format(results));
  return results.every(({ errorCount }) => errorCount === 0);
}
