import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { ApiError } from '../api/client.js';
import { signIn, signOutReason } from '../state/session.js';
import { useStore } from '../state/store.js';
import { Problem } from '../ui/states.js';

export function SignIn(): VNode {
  const reason = useStore(signOutReason);
  const input = useRef<HTMLInputElement>(null);

  useEffect(() => {
    document.title = 'Sign in · pkilab';
    input.current?.focus();
  }, []);

  function submit(event: Event): void {
    event.preventDefault();
    signIn(input.current?.value ?? '');
  }

  return (
    <main class="gate">
      <form class="card sign-in" onSubmit={submit}>
        <img src="icon.svg" alt="" width="40" height="40" />
        <h1>Sign in to pkilab</h1>
        <p class="muted">
          Open the link that <code>pkilab serve</code> prints when it starts, or paste a token.
        </p>
        {reason && <Problem error={new ApiError(reason)} />}
        <div class="field">
          <label for="token">Token</label>
          <input ref={input} id="token" type="password" autocomplete="off" required />
          <small>
            It is kept in this tab only. <code>pkilab token create</code> makes another.
          </small>
        </div>
        <button type="submit" class="button primary">
          Sign in
        </button>
      </form>
    </main>
  );
}
