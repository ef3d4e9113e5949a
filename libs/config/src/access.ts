import { z } from 'zod';
import { pathField } from './fields.js';

export const ROLES = ['viewer', 'operator', 'ingest'] as const;
export type Role = (typeof ROLES)[number];

const credentialSchema = z.strictObject({
  name: z.string().regex(/^[^:\p{C}]{1,64}$/u, 'must be 1 to 64 characters, with no colon'),
  role: z.enum(ROLES),
  hash: z
    .string()
    .regex(
      /^(scrypt:[\w-]{22}:[\w-]{43}|sha256:[\w-]{43})$/,
      'must be a hash from `faultline credential`, never the secret itself',
    ),
});

export const accessSchema = z
  .strictObject({
    credentials: z
      .array(credentialSchema)
      .max(10_000)
      .refine((list) => new Set(list.map(({ name }) => name)).size === list.length, 'a name is used twice')
      .default([])
      .describe('People and devices. With none, the server is open and listens on loopback only.'),
    publicUrl: z
      .url({ protocol: /^https?$/ })
      .optional()
      .describe('Where browsers reach the console. Alerts link to it.'),
    allowedHosts: z.array(z.string().min(1)).default([]).describe('Further names that the Host header may carry.'),
    tls: z.strictObject({ certFile: pathField, keyFile: pathField }).optional(),
  })
  .prefault({});

export type AccessSettings = z.output<typeof accessSchema>;
export type Credential = z.output<typeof credentialSchema>;
