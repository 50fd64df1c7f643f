// Compiles src/ into build/, and bundles that into dist/.
import { rmSync, writeFileSync } from 'node:fs';
import { run } from './install.mjs';

for (const folder of ['build', 'dist']) rmSync(folder, { recursive: true, force: true });
run(process.execPath, 'node_modules/typescript/bin/tsc');
writeFileSync('build/explorer/assets.js', await (await import('./explorer-assets.mjs')).explorerAssets());
await import('./bundle.mjs');
