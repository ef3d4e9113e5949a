export { LocatorModule } from './locator.module.js';
