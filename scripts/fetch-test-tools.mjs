// Fetches the Python packages and Kafka's jars into .cache. The tests would otherwise do so on first use.
import { pythonPath } from '../test/support/python.js';
import { kafkaJars } from '../test/support/servers/kafka.js';
import { dockerAnswers } from '../test/support/servers/server.js';

pythonPath();
if (!dockerAnswers()) kafkaJars();
