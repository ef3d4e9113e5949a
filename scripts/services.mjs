// Runs the Kafka broker and the InfluxDB that the tests use, on their usual ports, until Ctrl-C.
import { runnerImport } from 'vite';

const load = async (name) => (await runnerImport(`./test/support/servers/${name}.ts`)).module;

const interrupted = new Promise((resolve) => process.on('SIGINT', resolve).on('SIGTERM', resolve));
const [{ startKafka }, { startInflux }] = await Promise.all([load('kafka'), load('influx')]);
const [kafka, influx] = await Promise.all([startKafka(9092), startInflux(8086)]);
console.log(`Kafka and InfluxDB are running. Ctrl-C stops them and deletes their data. To use them:

  export FAULTLINE_KAFKA_BROKERS=${kafka.address.brokers.join()}
  export FAULTLINE_INFLUX_URL=${influx.address.url} FAULTLINE_INFLUX_VERSION=1`);
await interrupted;
await Promise.all([kafka.remove(), influx.remove()]);
