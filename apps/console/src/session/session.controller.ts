import {
  Controller,
  Delete,
  ForbiddenException,
  Get,
  HttpCode,
  Inject,
  Post,
  Req,
  Res,
  UnauthorizedException,
} from '@nestjs/common';
import type { CookieOptions, Request, Response } from 'express';
import { z } from 'zod';
import { type Config, ROLES } from '#config';
import { Allow, Authenticator, CONFIG, Caller, Describe, type Identity, SESSION_COOKIE, cookieOf } from '#runtime';
import { parseBody } from '../api/parse-input.js';
import { AuditLog } from '../audit/audit-log.js';
import { SESSION_MS, Sessions } from './sessions.js';

const signInSchema = z.strictObject({ name: z.string().max(64), password: z.string().max(1024) });

const sessionSchema = z.object({
  name: z.string(),
  roles: z.array(z.enum(ROLES)),
  open: z.boolean().describe('The server has no credentials, and lets anyone on loopback in'),
  units: z.enum(['km', 'miles']),
});
export type SessionView = z.output<typeof sessionSchema>;

@Controller('api/v1/session')
export class SessionController {
  private readonly cookie: CookieOptions;

  constructor(
    @Inject(Authenticator) private readonly authenticator: Authenticator,
    @Inject(Sessions) private readonly sessions: Sessions,
    @Inject(AuditLog) private readonly audit: AuditLog,
    @Inject(CONFIG) private readonly config: Config,
  ) {
    const { tls, publicUrl } = config.access;
    this.cookie = { httpOnly: true, sameSite: 'strict', secure: Boolean(tls ?? publicUrl?.startsWith('https:')) };
  }

  @Get()
  @Allow('viewer')
  @Describe({ summary: 'Who is calling', response: sessionSchema })
  current(@Caller() { name, roles }: Identity): SessionView {
    return { name, roles: [...roles], open: this.authenticator.open, units: this.config.console.units };
  }

  @Post()
  @HttpCode(204)
  @Allow('anyone')
  @Describe({ summary: 'Sign in, for a session cookie', body: signInSchema })
  async signIn(@Req() request: Request, @Res({ passthrough: true }) response: Response): Promise<void> {
    const { name, password } = await parseBody(signInSchema, request);
    const credential = await this.authenticator.verify(name, password, request);
    const address = request.socket.remoteAddress;
    if (!credential) {
      // An unknown name is often a password typed in the wrong field.
      const isKnown = this.config.access.credentials.some((candidate) => candidate.name === name);
      this.audit.record(isKnown ? name : '(unknown)', 'failed sign-in', undefined, address);
      throw new UnauthorizedException('The name or the password is wrong');
    }
    if (credential.role === 'ingest')
      throw new ForbiddenException('This credential is for a device, and cannot sign in');
    response.cookie(SESSION_COOKIE, this.sessions.start(credential), { ...this.cookie, maxAge: SESSION_MS });
    this.audit.record(name, 'sign-in', undefined, address);
  }

  @Delete()
  @HttpCode(204)
  @Allow('viewer')
  @Describe({ summary: 'Sign out' })
  signOut(@Req() request: Request, @Res({ passthrough: true }) response: Response, @Caller() caller: Identity): void {
    if (this.sessions.end(cookieOf(request, SESSION_COOKIE) ?? '')) this.audit.record(caller.name, 'sign-out');
    response.clearCookie(SESSION_COOKIE, this.cookie);
  }
}
