// The built command, with RSA keys that share primes. A suite asks it for hundreds of specimens.
import '../support/cheap-keys-preload.js';
import { runInProcess } from '../../dist/cli/main.js';
import { generatePrivateKey } from '../../dist/lib/pkix/keys.js';
import { KeySupply } from '../../dist/services/ca/specimens/keys.js';

KeySupply.prototype.take = generatePrivateKey;
await runInProcess();
