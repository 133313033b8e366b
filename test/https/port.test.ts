import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { httpsRequest, shownAt } from '../support/https.js';
import { BINDINGS, startLab, type Lab } from '../support/lab.js';

describe.each(BINDINGS)('the HTTPS port, %s', (binding) => {
  let lab: Lab;
  beforeAll(async () => {
    lab = await startLab({ binding, https: true });
  });
  afterAll(() => lab.stop());

  test('serves the device paths to a client that trusts the lab', async () => {
    const reply = await httpsRequest(`${lab.tlsUrl}/ca/lab.pem`, { ca: lab.caPem });
    expect(reply).toMatchObject({ status: 200, text: lab.caPem });
    const shown = await shownAt(lab.tlsUrl, { ca: lab.caPem });
    expect(shown.subjectAltName).toBe('IP Address:127.0.0.1');
    expect((await lab.api.getSystem({})).tlsUrl).toBe(lab.tlsUrl);
  });
});
