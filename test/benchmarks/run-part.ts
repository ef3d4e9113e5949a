// Runs one part in a process of its own, so that none inherits another's heap or compiled code.
import { exitOnSignals } from './part.js';

const [name, options] = process.argv.slice(2);
// A handler would leave a part that only computes deaf to Ctrl-C until it is done.
if (JSON.parse(options).brokers.length > 0) exitOnSignals();
const { default: measure } = await import(`./parts/${name}.js`);
process.stdout.write(JSON.stringify(await measure(JSON.parse(options))));
