export { HistorianModule } from './historian.module.js';
