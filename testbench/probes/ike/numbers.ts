// The part of IANA's IKEv2 registry that the probe uses.

export const IKE_PORT = 500;
export const NAT_PORT = 4500;

export const Exchange = { saInit: 34, auth: 35, createChildSa: 36, informational: 37 } as const;

export const PayloadType = {
  none: 0,
  sa: 33,
  keyExchange: 34,
  initiatorId: 35,
  responderId: 36,
  certificate: 37,
  certificateRequest: 38,
  auth: 39,
  nonce: 40,
  notify: 41,
  delete: 42,
  vendorId: 43,
  initiatorSelectors: 44,
  responderSelectors: 45,
  encrypted: 46,
  configuration: 47,
  eap: 48,
  fragment: 53,
} as const;

export const ProtocolId = { ike: 1, esp: 3 } as const;

export const TransformType = {
  encryption: 1,
  prf: 2,
  integrity: 3,
  group: 4,
  sequenceNumbers: 5,
} as const;

export const CertificateEncoding = { x509: 4, hashAndUrl: 12, bundleHashAndUrl: 13 } as const;

export const AuthMethod = {
  rsa: 1,
  sharedKey: 2,
  dsa: 3,
  ecdsa256: 9,
  ecdsa384: 10,
  ecdsa521: 11,
  digitalSignature: 14,
} as const;

/** Spelled as the RFCs and the gateways' logs spell them. */
export const Notify = {
  UNSUPPORTED_CRITICAL_PAYLOAD: 1,
  INVALID_IKE_SPI: 4,
  INVALID_MAJOR_VERSION: 5,
  INVALID_SYNTAX: 7,
  INVALID_MESSAGE_ID: 9,
  INVALID_SPI: 11,
  NO_PROPOSAL_CHOSEN: 14,
  INVALID_KE_PAYLOAD: 17,
  AUTHENTICATION_FAILED: 24,
  SINGLE_PAIR_REQUIRED: 34,
  NO_ADDITIONAL_SAS: 35,
  INTERNAL_ADDRESS_FAILURE: 36,
  FAILED_CP_REQUIRED: 37,
  TS_UNACCEPTABLE: 38,
  INVALID_SELECTORS: 39,
  TEMPORARY_FAILURE: 43,
  CHILD_SA_NOT_FOUND: 44,
  NAT_DETECTION_SOURCE_IP: 16388,
  NAT_DETECTION_DESTINATION_IP: 16389,
  COOKIE: 16390,
  ANOTHER_AUTH_FOLLOWS: 16405,
  REDIRECT: 16407,
  CHILDLESS_IKEV2_SUPPORTED: 16418,
  IKEV2_FRAGMENTATION_SUPPORTED: 16430,
  SIGNATURE_HASH_ALGORITHMS: 16431,
} as const;

/** RFC 7296 §3.10.1: the lower types are errors, and the rest are status. */
export function isError(notifyType: number): boolean {
  return notifyType < 16384;
}

export function notifyName(type: number): string {
  return Object.entries(Notify).find(([, number]) => number === type)?.[0] ?? `notify ${type}`;
}
