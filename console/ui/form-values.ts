import { oneOf } from './choices.js';

/** What a form holds. A field left empty is undefined, so that the server's default applies. */
export class FormValues {
  constructor(private readonly data: FormData) {}

  /** As typed, spaces and all: for a secret. */
  exact(name: string): string | undefined {
    const value = this.data.get(name);
    return typeof value === 'string' && value !== '' ? value : undefined;
  }

  text(name: string): string | undefined {
    return this.exact(name)?.trim() || undefined;
  }

  required(name: string): string {
    return this.text(name) ?? '';
  }

  number(name: string): number | undefined {
    const text = this.text(name);
    return text === undefined ? undefined : Number(text);
  }

  /** Items apart by commas or spaces. */
  list(name: string): string[] | undefined {
    return this.text(name)
      ?.split(/[\s,]+/)
      .filter(Boolean);
  }

  /** One item a line, for items that hold commas, as LDAP URLs do. */
  lines(name: string): string[] {
    return this.text(name)?.split(/\s*\n\s*/) ?? [];
  }

  flag(name: string): boolean {
    return this.data.has(name);
  }

  choice<Value extends string>(name: string, choices: Record<Value, unknown>): Value | undefined {
    return oneOf(choices, this.text(name));
  }
}
