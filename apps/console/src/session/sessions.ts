import { Inject, Injectable } from '@nestjs/common';
import type { Config, Credential } from '#config';
import { Authenticator, CONFIG, hashToken, newToken } from '#runtime';
import { Database } from '#storage';

/** Long, because a control room's wall screen that signs itself out shows no alarms. */
export const SESSION_MS = 30 * 86_400_000;
const MAX_SESSIONS_A_CREDENTIAL = 100;

/** Browsers' sessions, which outlive a restart. The file holds neither a cookie nor a password's hash. */
@Injectable()
export class Sessions {
  constructor(
    @Inject(Database) private readonly database: Database,
    @Inject(Authenticator) authenticator: Authenticator,
    @Inject(CONFIG) config: Config,
  ) {
    const hashes = new Map(config.access.credentials.map(({ hash }) => [hashToken(hash), hash]));
    authenticator.acceptSessions((cookie) => {
      const sql = 'SELECT credential FROM sessions WHERE hash = ? AND expires_ms > ?';
      return hashes.get(database.get<{ credential: string }>(sql, hashToken(cookie), Date.now())?.credential ?? '');
    });
  }

  /** @returns The cookie's value. */
  start({ hash }: Credential): string {
    const cookie = newToken();
    const credential = hashToken(hash);
    this.database.run('INSERT INTO sessions VALUES (?, ?, ?)', hashToken(cookie), credential, Date.now() + SESSION_MS);
    this.database.run(
      `DELETE FROM sessions WHERE expires_ms < ? OR hash IN (
         SELECT hash FROM sessions WHERE credential = ? ORDER BY expires_ms DESC LIMIT -1 OFFSET ?)`,
      Date.now(),
      credential,
      MAX_SESSIONS_A_CREDENTIAL,
    );
    return cookie;
  }

  end(cookie: string): boolean {
    return this.database.run('DELETE FROM sessions WHERE hash = ?', hashToken(cookie)) > 0;
  }
}
