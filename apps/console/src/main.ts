import { runApp } from '#runtime';
import { ConsoleModule } from './console.module.js';

await runApp(ConsoleModule);
