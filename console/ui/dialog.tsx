import type { ComponentChildren, VNode } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { toApiError, type ApiError } from '../api/client.js';
import { useIsAdmin } from '../state/session.js';
import { Button, type ButtonProps } from './button.js';
import { FormValues } from './form-values.js';
import { Problem } from './states.js';

interface FormDialogProps {
  title: string;
  lead?: ComponentChildren;
  /** The text of the button that submits. */
  submit: string;
  danger?: boolean;
  /** A refusal is shown in the dialog, which stays open with all that was typed. */
  onSubmit: (form: FormValues) => Promise<unknown>;
  children?: ComponentChildren;
}

interface DialogButtonProps extends FormDialogProps {
  button: Omit<ButtonProps, 'onClick' | 'children'> & { text: string };
}

/** A button that opens a form which changes something. Only an admin sees it. */
export function DialogButton({ button, ...dialog }: DialogButtonProps): VNode | null {
  const [open, setOpen] = useState(false);
  if (!useIsAdmin()) return null;
  return (
    <>
      <Button {...button} onClick={() => setOpen(true)}>
        {button.text}
      </Button>
      {open && <FormDialog {...dialog} onClose={() => setOpen(false)} />}
    </>
  );
}

/** The browser's own dialog holds the focus, closes on Escape and gives the focus back. */
function FormDialog(props: FormDialogProps & { onClose: () => void }): VNode {
  const { title, lead, submit, danger, onSubmit, onClose, children } = props;
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  const [busy, setBusy] = useState(false);
  const [error, setError] = useState<ApiError>();

  useLayoutEffect(() => dialog.current?.showModal(), []);

  async function send(event: Event, form: HTMLFormElement): Promise<void> {
    event.preventDefault();
    if (busy) return;
    setBusy(true);
    try {
      await onSubmit(new FormValues(new FormData(form)));
      dialog.current?.close();
    } catch (thrown) {
      setError(toApiError(thrown));
      setBusy(false);
    }
  }

  return (
    <dialog ref={dialog} aria-labelledby={titleId} onClose={onClose}>
      <form onSubmit={(event) => void send(event, event.currentTarget)}>
        <header>
          <h2 id={titleId}>{title}</h2>
          {lead && <p class="muted">{lead}</p>}
        </header>
        {children && <div class="fields">{children}</div>}
        {error && <Problem error={error} />}
        <footer>
          <Button onClick={() => dialog.current?.close()}>Cancel</Button>
          <button type="submit" class={`button primary ${danger ? 'danger' : ''}`} aria-busy={busy}>
            {submit}
          </button>
        </footer>
      </form>
    </dialog>
  );
}
