import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

export const DEMO_FOLDER = join(
  dirname(createRequire(import.meta.url).resolve('faultline/package.json')),
  'deploy',
  'demo',
);
