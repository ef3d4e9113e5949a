import type { Request } from 'express';
import type { z } from 'zod';
import { InputError } from '#domain';
import { readJson } from '#runtime';

const MAX_JSON_BYTES = 64 * 1024;

export function parseInput<Schema extends z.ZodType>(schema: Schema, input: unknown, place: string): z.output<Schema> {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  throw new InputError(message, [place, ...path].join('.'));
}

export async function parseBody<Schema extends z.ZodType>(schema: Schema, request: Request): Promise<z.output<Schema>> {
  return parseInput(schema, await readJson(request, MAX_JSON_BYTES), 'body');
}
