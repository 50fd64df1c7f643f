// Makes the explorer's script, style and icon into one module of strings, so that serving them needs no file.
import { readFileSync, writeFileSync } from 'node:fs';
import { build } from 'rolldown';

const FOLDER = 'src/explorer/browser';
const read = (name) => readFileSync(`${FOLDER}/${name}`, 'utf8');

const { output } = await build({
  input: `${FOLDER}/main.ts`,
  platform: 'browser',
  write: false,
  output: { minify: true },
});
const assets = {
  SCRIPT: output[0].code,
  STYLE: ['page.css', 'operation.css', 'workbench.css'].map(read).join('\n'),
  ICON: read('icon.svg'),
};
writeFileSync(
  'build/explorer/assets.js',
  Object.entries(assets)
    .map(([name, text]) => `export const ${name} = ${JSON.stringify(text)};\n`)
    .join(''),
);
