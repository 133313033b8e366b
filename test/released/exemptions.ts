// The few fields of a released answer that may differ now, each with its reason.

/** `facts` is lab.json. The result says whether a field of an object in that answer is exempt. */
export function exemptionsAt(path: string, facts, now, isRestored = false) {
  // After a restore, deltas build on a new complete CRL, which has all that they listed.
  const ofRestore = isRestored && path.endsWith('/crl?delta=true') ? ['entries'] : [];
  return (owner, field: string) =>
    [...mustDiffer(path, owner, now), ...mayBeMended(owner, facts), ...ofRestore].includes(field);
}

function mustDiffer(path: string, owner, now) {
  if (path === '/system') return ['time', 'version'];
  // These are for people. The same lines are compared as `configuration` and `commands`.
  if (path.endsWith('/junos')) return ['text', 'steps'];
  const isReissued = isCrl(owner) && now.number > owner.number;
  return isReissued ? ['number', 'thisUpdate', 'nextUpdate', 'size'] : [];
}

/** The states of make/flawed-states.ts, which only format 1 has. */
function mayBeMended(owner, { squatted, takenOver, rolledOver, renewedCa, halfRevokedCa }) {
  if (!rolledOver) return [];
  const renewed = [renewedCa, halfRevokedCa];
  if (isCrl(owner)) {
    const issuers = [rolledOver.authority, rolledOver.successor, renewedCa.parent];
    return issuers.includes(owner.authority) ? ['entries'] : [];
  }
  if (renewed.some(({ authority }) => owner.name === authority)) return ['state', 'revokedAt'];
  const serials = renewed.flatMap(({ earlier, current }) => [earlier.serial, current.serial]);
  if (serials.includes(owner.serial)) return ['status'];
  return [squatted, takenOver].some(({ gateway }) => owner.name === gateway.name) ? ['state'] : [];
}

const isCrl = (owner) => 'entries' in owner && 'number' in owner;
