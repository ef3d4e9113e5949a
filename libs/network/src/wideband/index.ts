// The network solver over a band of complex frequencies. It serves libs/location and is not part of the package's exports.
export * from './band.js';
export * from './branches.js';
export * from './conductors.js';
export * from './kernels/workspace.js';
export * from './loads.js';
export * from './mesh.js';
export * from './nodal-matrix.js';
export * from './parameters.js';
export * from './sources.js';
export * from './spectra.js';
export * from './spectral-matrix.js';
