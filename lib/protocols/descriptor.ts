/** What the rest of pkilab needs to know of a protocol. It is plain data, so the console loads it too. */
export interface ProtocolDescriptor {
  /** Its short name for people, as in a list of exchanges. */
  label: string;
  /** Its name beside a URL, where that says more than the label. */
  urlLabel?: string;
  /** A device gets its certificate over the one kind, and checks a certificate over the other. */
  kind: 'enrollment' | 'status';
  /** The service that answers it. A token role of the same name has that service's calls. */
  frontEnd: string;
  /** Where an authority serves it. `<ca>` stands for the authority's name. */
  path: string;
  /** It is served by HTTPS only, so it has no URL while that is off. */
  needsTls?: boolean;
  /** It is served both ways, and some clients take only HTTPS. Its URL is that one if it can be. */
  prefersTls?: boolean;
  /** Every path at which its faults can fire, besides extra paths. `/*` adds all that is below. */
  servedPaths: readonly string[];
  /** What a device is told to use when it asks for a path that nothing serves. */
  pathHint: string;
  /** These paths, and all below them, cannot be an extra path of another protocol. */
  reservedPaths: readonly string[];
  /** What clients append to the URL that they were given. An extra path takes each, in this order. */
  pathEndings?: readonly string[];
  /** Its settings on an authority, each with its default. With `enabled: false`, it has no URL. */
  settings: object;
  faultKinds: readonly string[];
  /** What a `reject` fault can answer. */
  failInfos: readonly string[];
  /** Whether a message comes from a device, is about a device's certificate, or tells of neither. */
  device: 'sender' | 'subject' | 'unknown';
  /** Whether its raw messages could help to guess a secret. If so, only an admin may read them. */
  hasSensitiveBytes: boolean;
}
