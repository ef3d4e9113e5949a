import { createRequire } from 'node:module';
import { RequestMethod } from '@nestjs/common';
import { HTTP_CODE_METADATA, METHOD_METADATA, PATH_METADATA } from '@nestjs/common/constants.js';
import { z } from 'zod';
import { ALLOWED_ROLE, ROUTE_DESCRIPTION, type RouteDescription, SESSION_COOKIE } from '#runtime';

type Controller = { name: string; prototype: object };

const { version } = createRequire(import.meta.url)('faultline/package.json') as { version: string };
const FAILURE = z.object({ error: z.string() }).meta({ id: 'Failure' });

const FILES = {
  type: 'object',
  required: ['file'],
  properties: { file: { type: 'array', items: { type: 'string', format: 'binary' } } },
};

function schemaOf(schema: z.ZodType, io: 'input' | 'output'): z.core.JSONSchema.JSONSchema {
  const { $schema: _dialect, ...rest } = z.toJSONSchema(schema, {
    io,
    unrepresentable: 'any',
    // Answers gain fields from release to release.
    override: ({ jsonSchema }) => {
      if (io === 'output' && jsonSchema.additionalProperties === false) delete jsonSchema.additionalProperties;
    },
  });
  return rest;
}

function contentOf(body: z.ZodType | string, io: 'input' | 'output'): object {
  if (body === 'multipart/form-data') return { [body]: { schema: FILES } };
  return typeof body === 'string' ? { [body]: {} } : { 'application/json': { schema: schemaOf(body, io) } };
}

function parametersOf(path: string, query: z.ZodObject | undefined): object[] {
  const inPath = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: { type: 'string' },
  }));
  const { properties = {}, required = [] } = query ? schemaOf(query, 'input') : {};
  const inQuery = Object.entries(properties).map(([name, schema]) => ({
    name,
    in: 'query',
    required: required.includes(name),
    schema,
  }));
  return [...inPath, ...inQuery];
}

function operationOf(controller: Controller, handler: Controller): [string, string, object] {
  const read = <T>(key: string): T | undefined =>
    (Reflect.getMetadata(key, handler) ?? Reflect.getMetadata(key, controller)) as T | undefined;
  const parts = [controller, handler].flatMap((owner) => String(Reflect.getMetadata(PATH_METADATA, owner)).split('/'));
  const path = `/${parts.filter(Boolean).join('/')}`.replace(/:(\w+)/g, '{$1}');
  const method = RequestMethod[read<RequestMethod>(METHOD_METADATA) ?? RequestMethod.GET].toLowerCase();
  const { summary, query, body, response } = read<RouteDescription>(ROUTE_DESCRIPTION) ?? {};
  const role = read<string>(ALLOWED_ROLE);
  const tag = controller.name.replace(/Controller$/, '');
  const status = read<number>(HTTP_CODE_METADATA) ?? (method === 'post' ? 201 : 200);
  const operation = {
    operationId: `${tag}_${handler.name}`,
    tags: [tag],
    summary,
    'x-role': role,
    security: role === 'anyone' ? [] : undefined,
    parameters: parametersOf(path, query),
    requestBody: body && { required: true, content: contentOf(body, 'input') },
    responses: {
      [status]: { description: 'Success', content: response && contentOf(response, 'output') },
      default: { description: 'Failure', content: contentOf(FAILURE, 'output') },
    },
  };
  return [path, method, operation];
}

/** Zod leaves each schema that has an id beside its use. Gathered in one place, they become a client's named types. */
function gatherNamed(paths: object): { paths: object; schemas: object } {
  const schemas = {};
  const text = JSON.stringify(paths).replaceAll('"#/$defs/', '"#/components/schemas/');
  const gather = (key: string, value: unknown): unknown =>
    key === '$defs' ? void Object.assign(schemas, value) : value;
  return { paths: JSON.parse(text, gather) as object, schemas };
}

/** An OpenAPI 3.1 document of all that these controllers serve, read from their own decorators. */
export function openApiOf(controllers: readonly Controller[]): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const controller of controllers) {
    for (const { value } of Object.values(Object.getOwnPropertyDescriptors(controller.prototype))) {
      if (typeof value !== 'function' || !Reflect.hasMetadata(METHOD_METADATA, value)) continue;
      const [path, method, operation] = operationOf(controller, value as Controller);
      paths[path] = { ...paths[path], [method]: operation };
    }
  }
  const gathered = gatherNamed(paths);
  return {
    openapi: '3.1.0',
    info: { title: 'Faultline', version, description: 'The `x-role` of each operation is the role that it needs.' },
    security: [{ token: [] }, { password: [] }, { session: [] }],
    paths: gathered.paths,
    components: {
      schemas: gathered.schemas,
      securitySchemes: {
        token: { type: 'http', scheme: 'bearer' },
        password: { type: 'http', scheme: 'basic' },
        session: { type: 'apiKey', in: 'cookie', name: SESSION_COOKIE },
      },
    },
  };
}
