import { type CustomDecorator, SetMetadata } from '@nestjs/common';
import type { z } from 'zod';

export const ROUTE_DESCRIPTION = 'faultline:route-description';

/** A schema stands for JSON; any other body is named by its media type. */
export interface RouteDescription {
  summary: string;
  query?: z.ZodObject;
  body?: z.ZodType | string;
  response?: z.ZodType | string;
}

/** What the OpenAPI document says of a route. Its path, method, status and role are read from the route itself. */
export function Describe(description: RouteDescription): CustomDecorator {
  return SetMetadata(ROUTE_DESCRIPTION, description);
}
