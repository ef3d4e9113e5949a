// Assembles the WebAssembly kernels. The results are committed, so installing needs no toolchain.
import { readFileSync, writeFileSync } from 'node:fs';
import loadWabt from 'wabt';

const wabt = await loadWabt();
for (const path of ['libs/network/src/wideband/kernels/', 'libs/detection/src/stream/kernels/']) {
  const folder = new URL(`../${path}`, import.meta.url);
  const source = readFileSync(new URL('kernels.wat', folder), 'utf8');
  const { buffer } = wabt.parseWat('kernels.wat', source).toBinary({});
  const lines = Buffer.from(buffer)
    .toString('base64')
    .match(/.{1,112}/g);
  writeFileSync(
    new URL('assembled.ts', folder),
    `// Made from kernels.wat by scripts/assemble-kernels.mjs.\nexport const KERNELS_BASE64 = \`\n${lines.join('\n')}\`;\n`,
  );
}
