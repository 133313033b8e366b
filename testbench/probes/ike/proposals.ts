// What the probe offers, and the check that the gateway chose from it.
import { randomInt } from 'node:crypto';
import { PkilabError } from '../../../lib/base/errors.js';
import { CIPHERS, GROUPS, HASHES } from './algorithms.js';
import type { Choices, Cipher, Group, Hash, Suite } from './algorithms.js';
import { ProtocolId, TransformType } from './numbers.js';
import { malformedReply, NOTHING, uint32 } from './octets.js';
import type { Proposal, Transform } from './payloads.js';

/**
 * Reads a proposal such as `aes256-sha256-modp2048`, in strongSwan's words. A part that is left
 * out stands for any, except that a hash also names the PRF unless one is given.
 */
export function parseIkeProposal(text?: string): Choices {
  const words = text?.toLowerCase().split('-') ?? [];
  const known = new Set<string>();
  const named = <Item>(items: Item[], wordsOf: (item: Item) => string[]) => {
    for (const word of items.flatMap(wordsOf)) known.add(word);
    const chosen = items.filter((item) => wordsOf(item).some((word) => words.includes(word)));
    return chosen.length > 0 ? chosen : undefined;
  };
  const ciphers = named(CIPHERS, (cipher) => cipher.words);
  const hashes = named(HASHES, ({ name }) => [name]);
  const prfs = named(HASHES, ({ name }) => [`prf${name}`]);
  const groups = named(GROUPS, ({ word, id }) => [word, `group${id}`]);

  const unknown = words.find((word) => !known.has(word));
  if (unknown !== undefined) {
    throw new PkilabError('invalidArgument', `"${unknown}" is not a part of an IKE proposal.`, {
      hint: `Join some of these with dashes, as in aes256-sha256-modp2048: ${[...known].join(', ')}.`,
    });
  }
  return {
    ciphers: ciphers ?? CIPHERS,
    integrities: hashes ?? HASHES,
    prfs: prfs ?? hashes ?? HASHES,
    groups: groups ?? GROUPS,
  };
}

/** Combined ciphers cannot share a proposal with the others (RFC 7296 §3.3). */
function byKindOfCipher(choices: Choices): Choices[] {
  const plain = choices.ciphers.filter((cipher) => !cipher.isCombined);
  const combined = choices.ciphers.filter((cipher) => cipher.isCombined);
  return [
    { ...choices, ciphers: plain },
    { ...choices, ciphers: combined, integrities: [] },
  ].filter(({ ciphers }) => ciphers.length > 0);
}

/**
 * The offers to make, until one is taken. The first has everything. The rest have one group and
 * one kind of cipher each, for a gateway that reads only so many transforms, or that says
 * NO_PROPOSAL_CHOSEN where it should name its group.
 */
export function offersOf(choices: Choices): Choices[] {
  const narrow = byKindOfCipher(choices).flatMap((kind) =>
    choices.groups.map((group) => ({ ...kind, groups: [group] })),
  );
  return narrow.length > 1 ? [choices, ...narrow] : [choices];
}

function cipherTransform({ id, keyBits }: Cipher): Transform {
  return { type: TransformType.encryption, id, keyBits };
}

function prfTransform({ prfId }: Hash): Transform {
  return { type: TransformType.prf, id: prfId };
}

function integrityTransform({ integrityId }: Hash): Transform {
  return { type: TransformType.integrity, id: integrityId };
}

function groupTransform({ id }: Group): Transform {
  return { type: TransformType.group, id };
}

export function ikeProposals(offer: Choices): Proposal[] {
  return byKindOfCipher(offer).map(({ ciphers, prfs, integrities, groups }, index) => ({
    number: index + 1,
    protocolId: ProtocolId.ike,
    spi: NOTHING,
    transforms: [
      ...ciphers.map(cipherTransform),
      ...prfs.map(prfTransform),
      ...integrities.map(integrityTransform),
      ...groups.map(groupTransform),
    ],
  }));
}

/** For a child SA that will carry nothing. */
export function espProposals(): Proposal[] {
  // RFC 4303 §2.1 reserves the SPIs below 256.
  const spi = uint32(randomInt(256, 2 ** 32));
  return byKindOfCipher(parseIkeProposal()).map(({ ciphers, integrities }, index) => ({
    number: index + 1,
    protocolId: ProtocolId.esp,
    spi,
    transforms: [
      ...ciphers.map(cipherTransform),
      ...integrities.map(integrityTransform),
      { type: TransformType.sequenceNumbers, id: 0 },
    ],
  }));
}

/** RFC 7296 §3.3.6: the answer is one proposal, with one offered transform of each type. */
export function chosenSuite(proposals: readonly Proposal[], offer: Choices): Suite {
  const [proposal, second] = proposals;
  if (proposal?.protocolId !== ProtocolId.ike || second) {
    throw malformedReply('it does not choose exactly one IKE proposal');
  }
  // Beside a combined cipher, integrity may be spelled out as NONE.
  const transforms = proposal.transforms.filter(
    ({ type, id }) => type !== TransformType.integrity || id !== 0,
  );
  function chosen<Item>(what: string, offered: Item[], transformOf: (item: Item) => Transform) {
    const item = offered.find((each) => {
      const { type, id, keyBits } = transformOf(each);
      return transforms.some((it) => it.type === type && it.id === id && it.keyBits === keyBits);
    });
    if (!item) throw malformedReply(`it chooses no ${what} that was offered`);
    return item;
  }

  const cipher = chosen('cipher', offer.ciphers, cipherTransform);
  const prf = chosen('PRF', offer.prfs, prfTransform);
  const group = chosen('group', offer.groups, groupTransform);
  const integrity = cipher.isCombined
    ? undefined
    : chosen('integrity algorithm', offer.integrities, integrityTransform);
  if (transforms.length > (integrity ? 4 : 3)) {
    throw malformedReply('it chooses more than one transform of a type, or one of another type');
  }
  return { cipher, integrity, prf, group };
}
