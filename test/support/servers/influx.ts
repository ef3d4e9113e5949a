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

export async function startInflux(wantedPort?: number): Promise<Server<InfluxAddress>> {
  const [freePort, backupPort] = await freePorts(2);
  const port = wantedPort ?? freePort;
  const address = { url: `http://127.0.0.1:${port}`, version: 1 } as const;
  const answers = () =>
    fetch(`${address.url}/ping`).then(
      ({ ok }) => ok,
      () => false,
    );

  if (dockerAnswers()) {
    const { GenericContainer } = await import('testcontainers');
    const container = new GenericContainer(IMAGE)
      .withExposedPorts({ container: 8086, host: port })
      .withEnvironment(NO_REPORTING);
    return containerServer(container, address, () => until('InfluxDB', answers));
  }

  const folder = processFolder();
  let server: Child;
  const start = async () => {
    server = new Child('influxd', ['run', '-config', '/dev/null'], {
      ...NO_REPORTING,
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
