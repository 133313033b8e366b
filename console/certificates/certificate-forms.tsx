import type { VNode } from 'preact';
import type { CertificateView } from '../../lib/contract/certificates.js';
import type { RevocationReason } from '../../lib/pkix/revocation-reasons.js';
import { call } from '../api/client.js';
import { AuthorityField, ProfileField } from '../authorities/authority-choice.js';
import { goTo } from '../state/route.js';
import { Foreign } from '../ui/badge.js';
import type { Choices } from '../ui/choices.js';
import { DialogButton } from '../ui/dialog.js';
import { ChoiceField, TextAreaField, TextField } from '../ui/fields.js';
import type { FormValues } from '../ui/form-values.js';
import { showToast } from '../ui/toast.js';
import { titleOf } from './looks.js';

const REASONS: Choices<Exclude<RevocationReason, 'removeFromCRL' | 'aACompromise'>> = {
  unspecified: 'Unspecified',
  keyCompromise: 'Key compromise: revoke all its certificates',
  cACompromise: 'CA compromise',
  affiliationChanged: 'Affiliation changed',
  superseded: 'Superseded',
  cessationOfOperation: 'Cessation of operation',
  privilegeWithdrawn: 'Privilege withdrawn',
  certificateHold: 'Certificate hold: can be released',
};

export function IssueCertificate(): VNode {
  async function issue(form: FormValues): Promise<void> {
    const { authority, serial } = await call('issueCertificate', {
      authority: form.required('authority'),
      csr: form.required('csr'),
      profile: form.text('profile'),
      lifetime: form.text('lifetime'),
    });
    goTo('certificates', authority, serial);
    showToast('Issued the certificate.');
  }

  return (
    <DialogButton
      button={{ text: 'Issue certificate', kind: 'primary', icon: 'add' }}
      title="Issue a certificate"
      submit="Issue"
      onSubmit={issue}
    >
      <TextAreaField
        name="csr"
        label="Certificate request"
        placeholder="-----BEGIN CERTIFICATE REQUEST-----"
        hint="PEM, bare base64, or all that the Junos terminal printed."
        rows={10}
        required
      />
      <AuthorityField />
      <ProfileField />
      <TextField name="lifetime" label="Lifetime" placeholder="The profile's" />
    </DialogButton>
  );
}

export function RevokeCertificate({ certificate }: { certificate: CertificateView }): VNode {
  const { authority, serial } = certificate;

  async function revoke(form: FormValues): Promise<void> {
    const reason = form.choice('reason', REASONS);
    await call('revokeCertificate', { authority, serial, reason });
    showToast(reason === 'certificateHold' ? 'Put it on hold.' : 'Revoked the certificate.');
  }

  return (
    <DialogButton
      button={{ text: 'Revoke', kind: 'danger' }}
      title="Revoke this certificate?"
      lead={
        <>
          OCSP and the CRL will report <Foreign>{titleOf(certificate)}</Foreign> as revoked. Only a
          hold can be undone.
        </>
      }
      submit="Revoke certificate"
      danger
      onSubmit={revoke}
    >
      <ChoiceField name="reason" label="Reason" choices={REASONS} wide />
    </DialogButton>
  );
}
