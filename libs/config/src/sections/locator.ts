import { z } from 'zod';

export const locatorSection = z
  .strictObject({
    workers: z.int().min(1).max(256).optional().describe('Threads; by default one less than the cores, from 1 to 4'),
    openS: z.number().min(1).default(3600).describe('How long after its first evidence arrived an event takes more'),
    timeoutS: z.number().positive().default(60).describe('The longest that one location may take'),
  })
  .prefault({});
