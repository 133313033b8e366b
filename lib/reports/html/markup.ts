// HTML in which every value is escaped, unless it is markup that was made here.
import { escape } from '../xml.js';

class Markup {
  constructor(readonly source: string) {}
}
export type { Markup };

/** What is false or undefined is left out. */
export type Content = Markup | string | number | false | undefined | readonly Content[];

/** A template's line breaks and indentation are dropped, so break its lines only between tags. */
export function markup(template: TemplateStringsArray, ...values: Content[]): Markup {
  const parts = template.map((part, index) => part.replace(/\n\s*/g, '') + sourceOf(values[index]));
  return new Markup(parts.join(''));
}

/** For text whose line breaks matter, such as PEM. */
export function preformatted(text: string): Markup {
  return new Markup(`<pre>${text.trimEnd().split(/\r?\n/).map(escape).join('\n')}</pre>`);
}

/** For our own style sheet only, which is not escaped. */
export function styleElement(css: string): Markup {
  return new Markup(`<style>${css}</style>`);
}

function sourceOf(content: Content): string {
  if (content === false || content === undefined) return '';
  if (content instanceof Markup) return content.source;
  return typeof content === 'object' ? content.map(sourceOf).join('') : escape(content);
}
