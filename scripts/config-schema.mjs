// Writes schemas/config.schema.json from the schema that validates the configuration.
import { writeFile } from 'node:fs/promises';
import { format, resolveConfig } from 'prettier';
import { configJsonSchema } from '#config';

const filepath = 'schemas/config.schema.json';
await writeFile(
  filepath,
  await format(JSON.stringify(configJsonSchema()), { ...(await resolveConfig(filepath)), filepath }),
);
