// The demo's last words, from the JSON of its run. It exits 0 if the sound gateway has passed.
import { resolve } from 'node:path';
import { json } from 'node:stream/consumers';

const { cases, summary, error } = await json(process.stdin);

function failuresOf(name) {
  return cases.filter(
    ({ device, result, knownDeviation }) =>
      device === name && ['failed', 'inconclusive'].includes(result) && !knownDeviation,
  );
}

function list(heading, failures) {
  console.log(`\n${heading}`);
  for (const { suite, name, seen } of failures) console.log(`  ${suite}/${name}: ${seen}`);
}

const caught = failuresOf('faulty');
const unexpected = failuresOf('sound');
if (caught.length > 0) list('The faulty gateway was caught, as it should be:', caught);
else console.log('\nNo case of this run caught the faulty gateway.');
if (unexpected.length > 0) list('The sound gateway should have passed, and did not:', unexpected);
else if (!error)
  console.log('\nThe sound gateway passed, with any deviations that are listed for it.');

console.log(`\n${summary}\nThe report is in ${resolve(process.argv[2])}`);
process.exitCode = error || unexpected.length > 0 ? 1 : 0;
