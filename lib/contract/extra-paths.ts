import { z } from 'zod';
import type { ProtocolDescriptor } from '../protocols/descriptor.js';
import { PROTOCOLS } from '../protocols/index.js';

const HEALTH_PATHS = ['/healthz', '/readyz'];

/** An extra path must not hide one that another protocol or a health check answers. */
export function extraPaths(own: ProtocolDescriptor): z.ZodArray<z.ZodString> {
  const others = Object.values(PROTOCOLS).filter((descriptor) => descriptor !== own);
  const reserved = [...HEALTH_PATHS, ...others.flatMap(({ reservedPaths }) => reservedPaths)];
  const hiddenBy = (path: string) =>
    reserved.find((each) => `${path.toLowerCase().replace(/^\/+/, '/')}/`.startsWith(`${each}/`));
  return z.array(
    z
      .string()
      .regex(/^\/[^?#\p{Cc}\p{Cs}]{0,255}$/u, 'must be a path such as /CertEnroll/lab.crl')
      .refine((path) => !hiddenBy(path), {
        error: ({ input }) => `is a path of another service, below ${hiddenBy(String(input))}`,
      }),
  );
}
