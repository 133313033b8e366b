// Which tier a test file runs in. A file that is not named here is a server test, so none is left out.

export const ALL_TESTS = ['test/**/*.test.ts'];

/**
 * These need no Postgres and no build, and together take under 20 s on two cores. A few slow files
 * that need no server either, such as the codec tests of CMP and OCSP, do not fit into that time.
 */
export const UNIT_TESTS = [
  'test/api/proto.test.ts',
  'test/cli/asn1-tree.test.ts',
  'test/cli/commands.test.ts',
  'test/cli/junos-text.test.ts',
  'test/cli/lab-file-reading.test.ts',
  'test/console/time-window.test.ts',
  'test/exchanges/recorder.test.ts',
  'test/fleets/csv.test.ts',
  'test/fleets/schema.test.ts',
  'test/hsm/parts.test.ts',
  'test/ike/probe-parts.test.ts',
  'test/pkix/certificates.test.ts',
  'test/pkix/der.test.ts',
  'test/pkix/keys.test.ts',
  'test/pkix/names.test.ts',
  'test/pkix/request-files.test.ts',
  'test/reports/compare.test.ts',
  'test/reports/text.test.ts',
  'test/revocation/index-file.test.ts',
  'test/scep/scep-codec.test.ts',
  'test/server/addresses.test.ts',
  'test/server/key-store.test.ts',
  'test/server/settings.test.ts',
  'test/server/urls.test.ts',
  'test/simulator/ledger.test.ts',
  'test/suites/reading.test.ts',
  'test/tooling/seed.test.ts',
  'test/tooling/tiers.test.ts',
  'test/verify/ike-identity.test.ts',
  'test/verify/junos.test.ts',
  'test/verify/responders.test.ts',
];

/** The error for a unit test that asks for what only server tests have. */
export function notInUnitTests(what: string) {
  return new Error(
    `This test needs ${what}, but it is a unit test, and those run without Postgres and without ` +
      'a build. Move it to a file that is not among the UNIT_TESTS of test/support/tiers.ts.',
  );
}
