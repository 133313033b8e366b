import { formatTime, type Clock } from '../base/clock.js';

export type LogLevel = 'info' | 'warn' | 'error';
export type LogFields = Record<string, string | number | boolean | undefined>;

/** The message is a sentence for people. Fields repeat its facts for programs, in JSON logs. */
export type Logger = Record<LogLevel, (message: string, fields?: LogFields) => void>;

export interface LoggerOptions {
  format: 'text' | 'json';
  clock: Clock;
  write: (line: string) => void;
}

export function createLogger({ format, clock, write }: LoggerOptions): Logger {
  const at = (level: LogLevel) => (message: string, fields?: LogFields) => {
    const time = formatTime(clock.now());
    if (format === 'json') {
      write(`${JSON.stringify({ time, level, message, ...fields })}\n`);
    } else {
      write(`${time.slice(11, 19)} ${level.padEnd(5)} ${printable(message)}\n`);
    }
  };
  return { info: at('info'), warn: at('warn'), error: at('error') };
}

/** Escapes control and text-direction characters, so that a device cannot forge a line of the log. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
