export { impedanceFamily } from './family.js';
