import { linesOf } from '../output/print.js';
import { verb, type Verb } from '../remote/verb.js';

export const command: Verb = verb('getDeviceStrongswan', {
  usage: 'strongswan <name>',
  summary: 'Print a script that enrolls strongSwan and writes its tunnel. It holds the secret.',
  examples: [
    'strongswan gw1.example.net',
    'strongswan gw1.example.net --peer gw2.example.net --peer-address 192.0.2.2',
    'strongswan gw1.example.net --key ec-p256 --new-key --probe',
  ],
  help: { name: 'the device' },
  show: ({ text }) => linesOf(text),
});
