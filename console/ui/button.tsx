import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { toApiError } from '../api/client.js';
import { Icon, type IconName } from './icon.js';
import { showFailure } from './toast.js';

export interface ButtonProps {
  children: ComponentChildren;
  kind?: 'primary' | 'danger' | 'plain';
  icon?: IconName;
  /** For a screen reader, where several buttons have the same text. */
  label?: string;
  disabled?: boolean;
  /** While its promise is open the button is busy, and a failure is shown. */
  onClick: () => unknown;
}

export function Button(props: ButtonProps): VNode {
  const { children, kind = 'plain', icon, label, disabled, onClick } = props;
  const [busy, setBusy] = useState(false);

  async function press(): Promise<void> {
    if (busy) return;
    setBusy(true);
    try {
      await onClick();
    } catch (thrown) {
      const { message, hint = '' } = toApiError(thrown);
      showFailure(`${message} ${hint}`);
    } finally {
      setBusy(false);
    }
  }

  return (
    <button
      type="button"
      class={`button ${kind}`}
      aria-label={label}
      aria-busy={busy}
      disabled={disabled}
      onClick={() => void press()}
    >
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}
