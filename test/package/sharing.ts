const service = (name: string, from: string, more = '') => `import { db } from '${from}';
${more}
/** @service */
export class ${name} {
  connected(): boolean { return db.connected; }
}`;

const main = (from: string) => `import { getService } from 'castile';
import { db } from '${from}';

db.connected = true;
async function main() {
  for (const file of ['./Plain.ts', './WithEnum.ts', './WithDefault.ts'])
    console.log(await (await getService<any>(file, { onWarning: console.log })).connected());
}
main();`;

/** An application whose services must see its `db`. Node's type stripping cannot load the one with an enum. */
export function sharingApplication(folder: string, type: 'module' | 'commonjs', from: string) {
  const files = {
    'package.json': JSON.stringify({ type }),
    'db.ts': "console.log('db runs');\nexport const db: { connected: boolean } = { connected: false };",
    'Plain.ts': service('Plain', from),
    'WithEnum.ts': service('WithEnum', from, 'export enum Level { Low, High }'),
    'WithDefault.ts': service('WithDefault', from, "import start from 'compiled';\nstart();"),
    'node_modules/compiled/package.json': '{ "name": "compiled", "version": "1.0.0", "main": "index.js" }',
    'node_modules/compiled/index.js': 'exports.__esModule = true; exports.default = () => {};',
    'main.ts': main(from),
  };
  return Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]));
}

export const SHARED_OUTPUT = 'db runs\ntrue\ntrue\ntrue\n';
