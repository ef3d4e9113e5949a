import { runApp } from '#runtime';
import { LocatorModule } from './locator.module.js';

await runApp(LocatorModule);
