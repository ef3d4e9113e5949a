import { useMemo } from 'react';
import type { Drawing } from '#shared';
import { path } from '../data/api.js';
import { type Resource, useResource } from '../data/use-resource.js';
import { Geometry } from './geometry.js';

export function useGeometry(feederId: string | undefined): Resource<Geometry> {
  const { data, error } = useResource<Drawing>(feederId && path`feeders/${feederId}/drawing`);
  return useMemo(() => ({ data: data && new Geometry(data), error }), [data, error]);
}
