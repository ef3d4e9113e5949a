import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { stringify } from 'yaml';
import { type Role, accessSchema } from '#config';
import { InputError } from '#domain';
import { hashPassword, hashToken, newToken } from '#runtime';

const SHORTEST_PASSWORD = 12;

export interface CredentialOptions {
  role: Role;
  password?: boolean;
}

/** Never an argument, which other users of the machine could see, and never echoed. */
async function readPassword(): Promise<string> {
  const terminal = process.stdin.isTTY;
  if (terminal) process.stderr.write('Password: ');
  const output = new Writable({ write: (_chunk, _encoding, done) => done() });
  const lines = createInterface({ input: process.stdin, output, terminal });
  const { value: password = '' } = (await lines[Symbol.asyncIterator]().next()) as { value?: string };
  lines.close();
  if (terminal) process.stderr.write('\n');
  if (password.length < SHORTEST_PASSWORD)
    throw new InputError(`a password needs ${SHORTEST_PASSWORD} characters or more`);
  return password;
}

export async function credential(name: string, { role, password }: CredentialOptions): Promise<void> {
  const token = password ? undefined : newToken();
  const hash = token === undefined ? await hashPassword(await readPassword()) : hashToken(token);
  const access = { credentials: [{ name, role, hash }] };
  const { error } = accessSchema.safeParse(access);
  if (error) throw new InputError(error.issues[0].message, 'the name');
  // The secret stays off standard output, which may be on its way into the configuration file.
  if (token) process.stderr.write(`The token of ${name}, shown only this once: ${token}\n`);
  process.stdout.write(stringify({ access }));
}
