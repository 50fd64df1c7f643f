import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';

const pathOf = (name) => fileURLToPath(new URL(`../src/explorer/browser/${name}`, import.meta.url));
const read = (name) => readFileSync(pathOf(name), 'utf8');

/** The explorer's script, style and icon as one module of strings, so that serving them needs no file. */
export async function explorerAssets() {
  const { output } = await build({
    input: pathOf('main.ts'),
    platform: 'browser',
    write: false,
    output: { minify: true },
  });
  const assets = {
    SCRIPT: output[0].code,
    STYLE: ['page.css', 'operation.css', 'workbench.css'].map(read).join('\n'),
    ICON: read('icon.svg'),
  };
  return Object.entries(assets)
    .map(([name, text]) => `export const ${name} = ${JSON.stringify(text)};\n`)
    .join('');
}
