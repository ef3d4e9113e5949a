import { createContext } from 'react';
import type { FleetView } from '#shared';
import type { Resource } from './use-resource.js';

/** The frame follows the fleet once, for its own count of incidents and for every page. */
export const FleetContext = createContext<Resource<FleetView>>({});
