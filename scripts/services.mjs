// Runs the Kafka broker and the InfluxDB that the tests use, on their usual ports, until Ctrl-C.
import { startInflux } from '../test/support/servers/influx.js';
import { startKafka } from '../test/support/servers/kafka.js';

const interrupted = new Promise((resolve) => process.on('SIGINT', resolve).on('SIGTERM', resolve));
const [kafka, influx] = await Promise.all([startKafka(9092), startInflux(8086)]);
console.log(`Kafka and InfluxDB are running. Ctrl-C stops them and deletes their data. To use them:

  export FAULTLINE_KAFKA_BROKERS=${kafka.address.brokers.join()}
  export FAULTLINE_INFLUX_URL=${influx.address.url} FAULTLINE_INFLUX_VERSION=1`);
await interrupted;
await Promise.all([kafka.remove(), influx.remove()]);
