import { run } from './programs.js';

/** Python's XML parser judges the file: the suite's totals, and each case with its children. */
export async function readJunit(file: string) {
  const program = `
import json, sys, xml.etree.ElementTree as xml
suite = xml.parse(sys.argv[1]).getroot().find('testsuite')
cases = {c.get('name'): {e.tag: e.get('message') or (e.text or '').strip() for e in c} for c in suite.iter('testcase')}
print(json.dumps({**suite.attrib, 'cases': cases}))`;
  return JSON.parse((await run('python3', ['-c', program, file])).stdout);
}
