import { createParamDecorator, type CustomDecorator, SetMetadata } from '@nestjs/common';
import type { Role } from '#config';

export const ALLOWED_ROLE = 'faultline:allowed-role';

/** Who may call a route or a whole controller. A route that does not say is refused. */
export function Allow(role: Role | 'anyone'): CustomDecorator {
  return SetMetadata(ALLOWED_ROLE, role);
}

export interface Identity {
  name: string;
  roles: readonly Role[];
}

/** A route's parameter that receives the caller's Identity. */
export const Caller = createParamDecorator(
  (_data: unknown, context) => context.switchToHttp().getRequest<{ identity?: Identity }>().identity,
);
