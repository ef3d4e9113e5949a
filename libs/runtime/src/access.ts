export { AccessModule, tlsOptions } from './access/access.module.js';
export { Allow, ALLOWED_ROLE, Caller, type Identity } from './access/allow.js';
export { Authenticator, cookieOf, SESSION_COOKIE } from './access/authenticator.js';
export { readBody, readJson } from './access/read-body.js';
export { hashPassword, hashToken, newToken } from './access/secrets.js';
