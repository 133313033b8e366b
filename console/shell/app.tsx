import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { useQuery } from '../api/query.js';
import { CallerRole, signOut, token } from '../state/session.js';
import { useStore } from '../state/store.js';
import { Loaded } from '../ui/states.js';
import { Shell } from './shell.js';
import { SignIn } from './sign-in.js';

export function App(): VNode {
  const current = useStore(token);
  return current === '' ? <SignIn /> : <Session key={current} />;
}

/** Learns what the token may do before anything is shown. */
function Session(): VNode {
  const query = useQuery('getCaller', {}, { every: 'once' });
  const caller = query.data;
  // A front end's token may not even ask whose it is.
  const isForFrontEnds = query.error?.status === 403;

  useEffect(() => {
    if (isForFrontEnds)
      signOut('That is a service token, for a front end. Use an admin or read-only token.');
  }, [isForFrontEnds]);

  if (!caller || isForFrontEnds) {
    return (
      <main class="gate">
        <Loaded query={query}>{() => null}</Loaded>
      </main>
    );
  }
  return (
    <CallerRole.Provider value={caller.role}>
      <Shell caller={caller} />
    </CallerRole.Provider>
  );
}
