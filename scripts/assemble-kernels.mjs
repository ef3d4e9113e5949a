// Assembles the fit's WebAssembly kernels. The result is committed, so installing needs no toolchain.
import { readFileSync, writeFileSync } from 'node:fs';
import loadWabt from 'wabt';

const folder = new URL('../libs/location/src/wideband-fit/kernels/', import.meta.url);
const source = readFileSync(new URL('kernels.wat', folder), 'utf8');
const { buffer } = (await loadWabt()).parseWat('kernels.wat', source).toBinary({});
const lines = Buffer.from(buffer)
  .toString('base64')
  .match(/.{1,112}/g);
writeFileSync(
  new URL('assembled.ts', folder),
  `// Made from kernels.wat by scripts/assemble-kernels.mjs.\nexport const KERNELS_BASE64 = \`\n${lines.join('\n')}\`;\n`,
);
