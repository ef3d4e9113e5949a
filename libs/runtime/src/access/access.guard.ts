import type { IncomingMessage, ServerResponse } from 'node:http';
import { type CanActivate, type ExecutionContext, ForbiddenException, UnauthorizedException } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import type { AccessSettings, Role } from '#config';
import { ALLOWED_ROLE, type Identity } from './allow.js';
import type { Authenticator } from './authenticator.js';
import { isCrossSite, isKnownHost } from './request-origin.js';

export class AccessGuard implements CanActivate {
  private readonly reflector = new Reflector();

  constructor(
    private readonly settings: AccessSettings,
    private readonly listenHost: string,
    private readonly authenticator: Authenticator,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const request = context.switchToHttp().getRequest<IncomingMessage & { identity?: Identity }>();
    if (!isKnownHost(request, this.settings, this.listenHost)) {
      throw new ForbiddenException('The Host header names another server. Add the name to access.allowedHosts');
    }
    if (isCrossSite(request, this.settings)) throw new ForbiddenException('Requests from other sites are refused');

    const targets = [context.getHandler(), context.getClass()];
    const role = this.reflector.getAllAndOverride<Role | 'anyone' | undefined>(ALLOWED_ROLE, targets);
    if (role === undefined) throw new ForbiddenException('This route does not say who may call it');
    if (role === 'anyone') return true;

    request.identity = await this.authenticator.identify(request);
    if (!request.identity) {
      context.switchToHttp().getResponse<ServerResponse>().setHeader('WWW-Authenticate', 'Bearer realm="Faultline"');
      throw new UnauthorizedException('Sign in, or send a token as "Authorization: Bearer TOKEN"');
    }
    if (!request.identity.roles.includes(role)) throw new ForbiddenException(`This needs the ${role} role`);
    return true;
  }
}
