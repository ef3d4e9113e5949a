import { runApp } from '#runtime';
import { HistorianModule } from './historian.module.js';

await runApp(HistorianModule);
