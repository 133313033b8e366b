import type { StoredSettings } from '../../lib/contract/authority-settings.js';
import type { Protocol } from '../../lib/protocols/index.js';
import { verbatim, type Choices } from '../ui/choices.js';

export type SettingValue = boolean | string | string[];

export interface Setting {
  label: string;
  /** `profile` is a choice among the lab's profiles, and `lines` a list. */
  input: 'flag' | 'text' | 'lines' | 'profile' | Choices;
}

export interface SettingGroup {
  title: string;
  /** Where its settings nest in an authority. */
  section?: Protocol;
  settings: Record<string, Setting>;
}

/** The compiler holds the names to the contract's. */
type SettingsOf<Shape> = Partial<Record<keyof NonNullable<Shape>, Setting>>;

const HASHES = verbatim(['sha256', 'sha384', 'sha512']);

export const SETTING_GROUPS: SettingGroup[] = [
  {
    title: 'Issuance',
    settings: {
      algorithms: {
        label: 'Algorithms',
        input: { compatible: 'Compatible: all that an SRX sends', modern: 'Modern only' },
      },
      signatureHash: { label: 'Signature hash', input: HASHES },
      defaultProfile: { label: 'Default profile', input: 'profile' },
      extraIssuerUrls: { label: 'Extra caIssuers URLs', input: 'lines' },
      extraIssuerPaths: { label: 'Extra paths of the CA certificate', input: 'lines' },
    } satisfies SettingsOf<StoredSettings>,
  },
  {
    title: 'SCEP',
    section: 'scep',
    settings: {
      useRa: { label: 'Use RA certificates', input: 'flag' },
      includeCa: { label: 'Include the CA in replies', input: 'flag' },
      extraPaths: { label: 'Extra paths', input: 'lines' },
    } satisfies SettingsOf<StoredSettings['scep']>,
  },
  {
    title: 'CMPv2',
    section: 'cmp',
    settings: {
      confirmWithin: { label: 'Confirm within', input: 'text' },
      pollInterval: { label: 'Poll interval', input: 'text' },
      revokeUnconfirmed: { label: 'Revoke if unconfirmed', input: 'flag' },
      extraPaths: { label: 'Extra paths', input: 'lines' },
    } satisfies SettingsOf<StoredSettings['cmp']>,
  },
  {
    title: 'ACME',
    section: 'acme',
    settings: {
      enabled: { label: 'Serve ACME', input: 'flag' },
      networks: { label: 'Networks to validate in', input: 'lines' },
      validationTimeout: { label: 'Validate within', input: 'text' },
      requireBinding: { label: 'Require a binding', input: 'flag' },
      alwaysValidate: { label: 'Challenge bound accounts too', input: 'flag' },
      pollInterval: { label: 'Retry after', input: 'text' },
      extraPaths: { label: 'Extra paths', input: 'lines' },
    } satisfies SettingsOf<StoredSettings['acme']>,
  },
  {
    title: 'EST',
    section: 'est',
    settings: {
      pollInterval: { label: 'Retry after', input: 'text' },
      wrapBase64: { label: 'Break base64 into lines', input: 'flag' },
      extraPaths: { label: 'Extra paths', input: 'lines' },
    } satisfies SettingsOf<StoredSettings['est']>,
  },
  {
    title: 'OCSP',
    section: 'ocsp',
    settings: {
      signer: {
        label: 'Signer',
        input: { ca: 'This CA', delegated: 'A delegated responder', parent: 'The CA above' },
      },
      responderId: { label: 'Responder ID', input: { key: 'By key', name: 'By name' } },
      signatureHash: { label: 'Signature hash', input: { sha1: 'sha1', ...HASHES } },
      validity: { label: 'Validity', input: 'text' },
      includeCertificates: { label: 'Include certificates', input: 'flag' },
      requireNonce: { label: 'Require a nonce', input: 'flag' },
      extraUrls: { label: 'Extra URLs', input: 'lines' },
      extraPaths: { label: 'Extra paths', input: 'lines' },
    } satisfies SettingsOf<StoredSettings['ocsp']>,
  },
  {
    title: 'CRL',
    section: 'crl',
    settings: {
      validity: { label: 'Validity', input: 'text' },
      deltaValidity: { label: 'Delta validity', input: 'text' },
      delta: { label: 'Issue delta CRLs', input: 'flag' },
      extraUrls: { label: 'Extra URLs', input: 'lines' },
      extraPaths: { label: 'Extra paths', input: 'lines' },
      extraDeltaPaths: { label: 'Extra paths of the delta CRL', input: 'lines' },
    } satisfies SettingsOf<StoredSettings['crl']>,
  },
];

export function valuesOf(
  authority: StoredSettings,
  { section }: SettingGroup,
): Partial<Record<string, SettingValue>> {
  return ((section ? authority[section] : authority) ?? {}) as Record<string, SettingValue>;
}
