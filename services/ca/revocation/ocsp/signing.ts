import { PkilabError } from '../../../../lib/base/errors.js';
import type { SignOcspRequest } from '../../../../lib/contract/status.js';
import { encodeSignatureAlgorithm } from '../../../../lib/pkix/algorithms.js';
import { parseCertificate, type Certificate } from '../../../../lib/pkix/certificate.js';
import type { Digest } from '../../../../lib/pkix/digests.js';
import { checkResponseData } from '../../../../lib/pkix/ocsp/response-shape.js';
import { encodeResponderId, type ResponseSignature } from '../../../../lib/pkix/ocsp/response.js';
import type { Signer } from '../../../../lib/pkix/signatures.js';
import type { Authority, Catalog } from '../../../../lib/store/catalog.js';
import { withThrowawayCas } from '../../../../lib/store/specimens.js';
import { findStatusImport } from '../../../../lib/store/status-imports.js';
import type { Ca } from '../../context.js';
import { certified, keyOf } from '../../issuance/issuer.js';

/** All that signing needs, worked out once for each version of the catalog. */
interface SigningKey {
  signer: Signer;
  digest: Digest;
  algorithm: Buffer;
  responderIds: Buffer[];
}

/** Signs OCSP response data with the keys that stay in the CA. */
export class OcspSigning {
  private known: { catalog: Catalog; keys: Map<string, SigningKey> } | undefined;

  constructor(private readonly ca: Ca) {}

  async sign(request: SignOcspRequest): Promise<ResponseSignature> {
    const name = `${request.authority} ${request.signer}`;
    // The responder has just read the version, so asking Postgres again would only slow it down.
    const isKnown = this.known?.catalog.version === request.catalogVersion;
    const key = (isKnown && this.known?.keys.get(name)) || (await this.load(name, request));
    checkResponseData(request.responseData, key.responderIds);
    const signature = await key.signer.sign(request.responseData, key.digest);
    return { algorithm: key.algorithm, signature };
  }

  private async load(name: string, request: SignOcspRequest): Promise<SigningKey> {
    const current = await this.ca.catalog();
    if (this.known?.catalog !== current) this.known = { catalog: current, keys: new Map() };
    const { keys } = this.known;

    const catalog = await withThrowawayCas(this.ca.database, current, request.authority);
    const authority = catalog.authority(request.authority);
    const owner = catalog.authority(request.signer);
    if (owner !== authority && owner.id !== authority.parentId) {
      throw new PkilabError('forbidden', `"${owner.name}" does not sign for "${authority.name}".`);
    }
    const { signer, certificate } = await this.keyAndCertificate(owner);
    const digest = authority.settings.ocsp.signatureHash;
    const key = {
      signer,
      digest,
      algorithm: encodeSignatureAlgorithm(signer.publicKey.type, digest),
      responderIds: [encodeResponderId(certificate, 'key'), encodeResponderId(certificate, 'name')],
    };
    keys.set(name, key);
    return key;
  }

  private async keyAndCertificate(
    owner: Authority,
  ): Promise<{ signer: Signer; certificate: Certificate }> {
    const { database, keys } = this.ca;
    const imported = await findStatusImport(database, owner.id);
    if (!imported) {
      return { signer: await keyOf(keys, owner), certificate: certified(owner).certificate };
    }
    const certificate = parseCertificate(imported.signerCertificate);
    return { signer: await keys.open(imported.sealedKey), certificate };
  }
}
