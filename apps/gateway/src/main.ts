import { runApp } from '#runtime';
import { GatewayModule } from './gateway.module.js';

await runApp(GatewayModule);
