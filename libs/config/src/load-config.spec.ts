import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError, LimitError } from '#domain';
import { temporaryFolder } from '../../../test/support/temporary.js';
import { configJsonSchema, loadConfig, parseConfig } from './index.js';

const FLEET = `http:
  port: 9000
feeders:
  - id: Süd
    model: models/south.dss
    groups: [coast]
    priors: { length: 0.001 }
    monitors:
      - id: SUB
        channels: { VA: 1, IA: -4*600/5 }
`;

function load(content: string | Uint8Array, environment = {}, overrides = []) {
  const file = join(temporaryFolder(), 'fleet.yaml');
  writeFileSync(file, content);
  return loadConfig(file, { environment, overrides });
}

describe('loadConfig', () => {
  it('fills in defaults, and starts paths from the folder of the file', async () => {
    const config = await load(FLEET);
    expect(config).toMatchObject({ version: 1, http: { host: '127.0.0.1', port: 9000 }, historian: { rawDays: 14 } });
    expect(config.feeders[0]).toMatchObject({
      id: 'Süd',
      priors: { length: 0.001 },
      monitors: [{ channels: { VA: '1', IA: '-4*600/5' } }],
    });
    expect(config.feeders[0].model).toBe(join(config.data, '../models/south.dss'));
    expect(config.data).toMatch(/faultline-\w+\/faultline-data$/);
  });

  it.each([
    ['a byte-order mark and CRLF', Buffer.from(`\ufeff${FLEET.replaceAll('\n', '\r\n')}`)],
    ['CR alone', Buffer.from(FLEET.replaceAll('\n', '\r'))],
    ['UTF-16', Buffer.from(`\ufeff${FLEET}`, 'utf16le')],
    ['numbers in quotes', FLEET.replace('9000', '"9000"').replace('0.001', "'1e-3'")],
    ['JSON with tabs', JSON.stringify({ feeders: [{ id: 'Süd', model: 'a.dss' }] }, null, '\t')],
    ['no-break spaces', FLEET.replaceAll(' ', '\u00a0')],
    ['a path written on Windows', FLEET.replace('models/', 'models\\')],
  ])('reads %s', async (_form, content) => {
    expect((await load(content)).feeders).toMatchObject([{ id: 'Süd', model: expect.not.stringContaining('\\') }]);
  });

  it('keeps the spelling of a name that looks like a number', async () => {
    const { feeders } = await load('feeders: [{id: 007, model: a.dss, groups: [1.10, 1e3, true]}]');
    expect(feeders[0]).toMatchObject({ id: '007', groups: ['1.10', '1e3', 'true'] });
  });

  it('takes yes and no for a switch, and for a name as they are', async () => {
    const { feeders } = await load(
      'feeders: [{id: no, model: a, exactModel: Yes}, {id: b, model: b, exactModel: off}]',
    );
    expect(feeders).toMatchObject([{ id: 'no', exactModel: true }, { exactModel: false }]);
  });

  it('lets feeders share settings through anchors', async () => {
    const { feeders } = await load('feeders:\n- &rural {id: a, model: a.dss, groups: [rural]}\n- {id: b, <<: *rural}');
    expect(feeders).toMatchObject([{ id: 'a' }, { id: 'b', groups: ['rural'] }]);
  });

  it.each([
    [FLEET.replace('9000', 'ninety'), /fleet\.yaml:2: http\.port: .*expected number/],
    [
      FLEET.replace('groups', 'group'),
      /fleet\.yaml:6: feeders\[0\]\.group: is not a setting; here there are id, name, model, groups/,
    ],
    [FLEET.replace('    model: models/south.dss\n', ''), /fleet\.yaml:4: feeders\[0\]\.model: is required/],
    [FLEET.replace('0.001', '4'), /fleet\.yaml:7: feeders\[0\]\.priors\.length: Too big/],
    [`${FLEET}  - { id: SÜD, model: b.dss }`, /fleet\.yaml:11: feeders\[1\]\.id: "SÜD" is used twice/],
    [`${FLEET}http: {}`, /fleet\.yaml:11: .*unique/],
    ['version: 2', /fleet\.yaml:1: version: .*newer Faultline/],
    ['influx: { url: "http://db:8086", version: 2 }', /influx\.org: is required by InfluxDB 2/],
    [
      'kafka:\n  brokers:\n    - ${BROKER}',
      /fleet\.yaml:3: kafka\.brokers\[0\]: the environment variable BROKER is not set/,
    ],
    [Buffer.from(FLEET, 'latin1'), /fleet\.yaml:4: is not Unicode; save the file as UTF-8/],
    [FLEET.replace('VA: 1', 'VA:1'), /fleet\.yaml:10: .*channels: an entry in the braces has no value; a colon/],
    [FLEET.replace('600/5', '1,5'), /fleet\.yaml:10: .*a decimal needs a point/],
    [FLEET.replace('VA', 'Va'), /channels\.Va: is not a setting; here there are VA, VB/],
    [FLEET.replace('0.001', '2.5%'), /priors\.length: expected number, such as 12 or 0\.5, with no unit/],
    [FLEET.replace('[coast]', 'coast'), /groups: expected a list/],
    [FLEET.replace('models/south.dss', '"models\\north.dss"'), /fleet\.yaml:5: .*model: holds a control character/],
    [FLEET.replace('models/south.dss', '"C:\\models"'), /fleet\.yaml:5: a backslash in double quotes/],
    ['influx:\n  password: !pass word', /fleet\.yaml:2: a value that starts with ! needs quotes$/],
    ['influx:\n  password: &password', /fleet\.yaml:2: influx\.password: a value that starts with & needs quotes$/],
    ['http:\n  host: a\n  port:9000', /fleet\.yaml:3: a colon needs a space after it/],
    ['// ours\n{"version": 1}', /fleet\.yaml:1: a comment starts with #/],
    [`\`\`\`yaml\n${FLEET}\`\`\``, /fleet\.yaml:1: a ``` line is Markdown/],
    [`${FLEET}---\nversion: 1`, /fleet\.yaml:11: a second document starts here/],
    ['', /fleet\.yaml: holds no settings/],
    [
      `${FLEET}gateway:\n  folders:\n    - { path: in, feeder: Nord }`,
      /fleet\.yaml:13: gateway\.folders\[0\]\.feeder: no feeder has/,
    ],
    ['gateway: { folders: [{ path: in, monitor: SUB }] }', /monitor: needs "feeder" beside it/],
    ['- a list', /must hold settings by name/],
  ])('names the place and the cause of mistake %#', async (content, message) => {
    await expect(load(content)).rejects.toThrow(message);
  });

  it('takes flags over variables, and variables over the file', async () => {
    const environment = {
      FAULTLINE_HTTP_PORT: '9001',
      FAULTLINE_HTTP_HOST: '::1',
      FAULTLINE_KAFKA_BROKERS: 'a:9092, b:9092',
      FAULTLINE_KAFKA_SESSION_TIMEOUT_S: '20',
      FAULTLINE_KAFKA_SASL: '{mechanism: plain, username: u}',
      FAULTLINE_KAFKA_SASL_PASSWORD: '0123',
      FAULTLINE_SERVICE_HOST: 'set by Kubernetes',
      FAULTLINE_KAFKA_PORT_9092_TCP: 'set by Kubernetes',
    };
    const config = await load(FLEET, environment, [{ path: ['http', 'port'], value: 9002, origin: '--port' }]);
    expect(config.http).toEqual({ host: '::1', port: 9002 });
    expect(config.kafka).toMatchObject({
      brokers: ['a:9092', 'b:9092'],
      sessionTimeoutS: 20,
      sasl: { username: 'u', password: '0123' },
    });
  });

  it('names the variable that is at fault', () => {
    expect(() => parseConfig({}, { environment: { FAULTLINE_HTTP_PORT: '-1' } })).toThrow(
      /^FAULTLINE_HTTP_PORT: http\.port/,
    );
    expect(() => parseConfig({}, { environment: { FAULTLINE_HTTP_PROT: '1' } })).toThrow(
      /FAULTLINE_HTTP_PROT: names no setting/,
    );
  });

  it('substitutes variables without reading their text as YAML', async () => {
    const content = 'http:\n  port: ${PORT:-81}\ninflux:\n  url: http://db\n  version: 1\n  password: ${SECRET}$${x}';
    expect(await load(content, { SECRET: 'a: #b' })).toMatchObject({
      http: { port: 81 },
      influx: { password: 'a: #b${x}' },
    });
  });

  it('refuses nesting and aliases without end', async () => {
    await expect(load(`data: ${'['.repeat(100)}${']'.repeat(100)}`)).rejects.toThrow(LimitError);
    await expect(load('data: &a [*a]')).rejects.toThrow(LimitError);
    const levels = Array.from(
      { length: 9 },
      (_, level) => `k${level + 1}: &a${level + 1} [${`*a${level},`.repeat(10)}]`,
    );
    await expect(load(['k0: &a0 x', ...levels].join('\n'))).rejects.toThrow(/more than \d+ values/);
  });

  it('gives a value or an InputError for any damage', async () => {
    const damage = fc.tuple(
      fc.nat(FLEET.length),
      fc.nat(20),
      fc.string({ unit: fc.constantFrom(...'[]{}:,&*!|>?-#"\n\t <$'.split('')) }),
    );
    const survives = fc.asyncProperty(damage, async ([at, cut, text]) => {
      await load(FLEET.slice(0, at) + text + FLEET.slice(at + cut)).catch((error) =>
        expect(error).toBeInstanceOf(InputError),
      );
    });
    await fc.assert(survives, { seed: 1, numRuns: 200 });
  });
});

it('publishes the JSON Schema as it now is (`npm run schema` writes it)', () => {
  const published = readFileSync(new URL('../../../schemas/config.schema.json', import.meta.url), 'utf8');
  expect(JSON.parse(published)).toEqual(JSON.parse(JSON.stringify(configJsonSchema())));
});
