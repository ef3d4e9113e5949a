import { z } from 'zod';
import { portField } from '../fields.js';

export const httpSection = z
  .strictObject({
    host: z.string().min(1).default('127.0.0.1'),
    port: portField.default(8080).describe('0 takes any free port'),
  })
  .prefault({});
