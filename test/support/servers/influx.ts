import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { Child, freePorts, hasProgram, processFolder, until } from '../processes.js';
import type { Requirement } from '../requirement.js';
import { type Server, containerServer, dockerAnswers } from './server.js';

const IMAGE = 'influxdb:1.8';
// Debian's build has the first of these switches and InfluxData's the second.
const NO_REPORTING = { INFLUXDB_REPORTING_ENABLED: 'false', INFLUXDB_REPORTING_DISABLED: 'true' };

export const INFLUX: Requirement = {
  name: 'Docker or influxd',
  met: dockerAnswers() || hasProgram('influxd'),
  install: 'apt-get install influxdb',
};

export interface InfluxAddress {
  url: string;
  version: 1;
}

/** @param settings Further settings, as InfluxDB's environment variables. */
export async function startInflux(
  wantedPort?: number,
  settings: Record<string, string> = {},
  tls?: { certFile: string; keyFile: string },
): Promise<Server<InfluxAddress>> {
  const [freePort, backupPort] = await freePorts(2);
  const port = wantedPort ?? freePort;
  const address = { url: `http://127.0.0.1:${port}`, version: 1 } as const;
  const environment = {
    ...NO_REPORTING,
    ...settings,
    ...(tls && {
      INFLUXDB_HTTP_HTTPS_ENABLED: 'true',
      INFLUXDB_HTTP_HTTPS_CERTIFICATE: tls.certFile,
      INFLUXDB_HTTP_HTTPS_PRIVATE_KEY: tls.keyFile,
    }),
  };
  const answers = () =>
    fetch(`${address.url}/ping`).then(
      // A TLS port answers plain HTTP with 400.
      ({ ok, status }) => ok || (tls !== undefined && status === 400),
      () => false,
    );

  if (dockerAnswers()) {
    const { GenericContainer } = await import('testcontainers');
    const container = new GenericContainer(IMAGE)
      .withExposedPorts({ container: 8086, host: port })
      .withCopyFilesToContainer(
        (tls ? [tls.certFile, tls.keyFile] : []).map((path) => ({ source: path, target: path })),
      )
      .withEnvironment(environment);
    return containerServer(container, address, () => until('InfluxDB', answers));
  }

  const folder = processFolder();
  let server: Child;
  const start = async () => {
    server = new Child('influxd', ['run', '-config', '/dev/null'], {
      ...environment,
      INFLUXDB_BIND_ADDRESS: `127.0.0.1:${backupPort}`,
      INFLUXDB_HTTP_BIND_ADDRESS: `127.0.0.1:${port}`,
      INFLUXDB_HTTP_LOG_ENABLED: 'false',
      INFLUXDB_MONITOR_STORE_ENABLED: 'false',
      INFLUXDB_META_DIR: join(folder, 'meta'),
      INFLUXDB_DATA_DIR: join(folder, 'data'),
      INFLUXDB_DATA_WAL_DIR: join(folder, 'wal'),
    });
    await server.until('InfluxDB answered', answers);
  };
  const stop = () => server.exit('SIGKILL');
  await start();
  return { address, start, stop, remove: () => stop().finally(() => rmSync(folder, { recursive: true, force: true })) };
}
