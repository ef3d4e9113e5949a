// Runs one part in a process of its own, so that none inherits another's heap or compiled code.
import { exitOnSignals } from './part.js';

exitOnSignals();
const [name, options] = process.argv.slice(2);
const { default: measure } = await import(`./parts/${name}.js`);
process.stdout.write(JSON.stringify(await measure(JSON.parse(options))));
