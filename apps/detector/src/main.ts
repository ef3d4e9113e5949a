import { runApp } from '#runtime';
import { DetectorModule } from './detector.module.js';

await runApp(DetectorModule);
