import { join } from 'node:path';
import { type Database, openDatabase } from '#storage';
import { MIGRATIONS } from './migrations.js';

export function openStore(dataFolder: string): Database {
  return openDatabase(join(dataFolder, 'console.db'), MIGRATIONS, { exclusive: true });
}
