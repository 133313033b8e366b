// HTML in which every value is escaped, unless it is markup that was made here.
import { escape } from '../xml.js';

class Markup {
  constructor(readonly source: string) {}
}
export type { Markup };

/** What is false or undefined is left out. */
export type Content = Markup | string | number | false | undefined | readonly Content[];

/** The line breaks and indentation of the template are dropped: a large matrix has thousands. */
export function markup(template: TemplateStringsArray, ...values: Content[]): Markup {
  const parts = template.map((part, index) => part.replace(/\n\s*/g, '') + sourceOf(values[index]));
  return new Markup(parts.join(''));
}

/** For text whose line breaks matter, such as PEM. */
export function preformatted(text: string): Markup {
  return new Markup(`<pre>${text.trimEnd().split(/\r?\n/).map(escape).join('\n')}</pre>`);
}

function sourceOf(content: Content): string {
  if (content === false || content === undefined) return '';
  if (content instanceof Markup) return content.source;
  return typeof content === 'object' ? content.map(sourceOf).join('') : escape(content);
}
