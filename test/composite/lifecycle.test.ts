import { mkdirSync, symlinkSync } from 'node:fs';
import { getService } from 'castile';
import { beforeEach, describe, expect, it } from 'vitest';
import { castileCommand, run, startCastile } from '../helpers/command.js';
import { ROOT, writeFiles } from '../helpers/files.js';
import { serve, stubServer } from '../helpers/servers.js';
import { failureOf } from '../helpers/soap.js';
import { project, property, reference, script } from './fixtures.js';

const { start, refusal, pathOf } = project({
  'Step.ts': `const turn = () => new Promise((resolve) => setImmediate(resolve));
    export class Step {
      /** @property */ name!: string;
      /** @property */ fails = '';
      /** @reference */ needs: { ping(): Promise<string>; work(): Promise<void> }[] = [];
      ready = false;
      /** @init */ async open(): Promise<void> {
        await turn();
        if (this.fails === 'init') throw new Error('no database');
        this.ready = true;
        const seen = await Promise.all(this.needs.map((each) => each.ping()));
        globalThis.events.push('+' + this.name + seen.join(''));
      }
      /** @destroy */ private async close(): Promise<void> {
        await turn();
        globalThis.events.push('-' + this.name);
        if (this.fails === 'destroy') throw new Error('stuck');
      }
      ping(): string { return this.ready ? '' : '?'; }
      /** @oneWay */ async work(): Promise<void> { await globalThis.gate; globalThis.events.push('work'); }
    }`,
  'Each.ts': `class Base {
      /** @init */ first(): void { globalThis.events.push('first'); }
      /** @destroy */ last(): void { globalThis.events.push('last'); }
    }
    /** @scope stateless */
    export class Each extends Base {
      /** @init */ async second(): Promise<void> { globalThis.events.push('second'); }
      /** @destroy */ undo(): void { globalThis.events.push('undo'); }
      run(fails: boolean): void { globalThis.events.push('run'); if (fails) throw new Error('no'); }
    }`,
  'Solo.ts': `/** @service @binding.soap */
    export class Solo {
      /** @property */ sizes: number[] = [];
      /** @init */ open(): void { (globalThis.events?.push.bind(globalThis.events) ?? console.log)('open' + JSON.stringify(this.sizes)); }
      /** @destroy */ async close(): Promise<void> { (globalThis.events?.push.bind(globalThis.events) ?? console.log)('close'); }
      ping(): void {}
    }`,
  'local.mjs':
    "import { getService } from 'castile'; await (await getService('./Solo.ts')).ping(); console.log('end');",
});
mkdirSync(pathOf('node_modules'));
symlinkSync(ROOT, pathOf('node_modules/castile'), 'junction');

const step = (name: string, needs = '', fails = '') =>
  script(name, 'Step', property('name', name) + property('fails', fails) + (needs && reference('needs', needs)));
const events = () => globalThis.events.join(' ');
const logger = { error() {} };
beforeEach(() => {
  globalThis.events = [];
});

describe('@init and @destroy', () => {
  it('run in dependency order and its reverse, once, and are no operations', async () => {
    const domain = await start(step('A', 'B C') + step('B', 'D') + step('C', 'D') + step('D'));
    expect(Object.keys(await domain.getService('A'))).toEqual(['ping', 'work']);
    await domain.stop();
    await domain.stop();
    expect(events()).toBe('+D +B +C +A -A -C -B -D');
  });

  it('start a component early where a cycle calls it', async () => {
    await (await start(step('A', 'B') + step('B', 'A'))).stop();
    expect(events()).toBe('+A +B -B -A');
  });

  it('destroy what has started where an init fails', async () => {
    const message = await refusal(step('A', 'B') + step('B', 'C', 'init') + step('C'));
    expect(message).toMatch(/^Step.ts:9: the @init of B failed: no database; while loading component B/);
    expect(events()).toBe('+C -C');
  });

  it('go on after a destroy that fails', async () => {
    const domain = await start(step('A', 'B', 'destroy') + step('B'), { logger });
    expect((await failureOf(domain.stop())).message).toContain('the @destroy of A failed: stuck');
    expect(events()).toBe('+B +A -A -B');
  });

  it('wait for one-way calls', async () => {
    let open: () => void;
    globalThis.gate = new Promise<void>((resolve) => {
      open = resolve;
    });
    const domain = await start(step('A'));
    await (await domain.getService('A')).work();
    const stopped = domain.stop();
    for (let turn = 0; turn < 5; turn++) await new Promise(setImmediate);
    open();
    await stopped;
    expect(events()).toBe('+A work -A');
  });

  it('surround each call of a stateless component, base class outermost', async () => {
    const each = await (await start(script('A', 'Each'), { logger })).getService('A');
    expect(events()).toBe('');
    await each.run(false);
    await failureOf(each.run(true));
    expect(events()).toBe('first second run undo last first second run undo last');
  });

  it.each([
    ['/** @init */ static open(): void {}', 'drop "static"'],
    ['/** @destroy */ #close(): void {}', 'drop the #'],
    ['/** @init */ open(size: number): void {}', 'called with no arguments'],
    ['/** @destory */ close(): void {}', 'did you mean @destroy?'],
    ['/** @init */ open = () => {};', 'belongs on a method'],
  ])('are refused on %s', async (member, problem) => {
    const file = writeFiles({ 'S.ts': `/** @service */ export class S {\n${member}\nping(): void {} }` })('S.ts');
    expect(await failureOf(getService(file))).toMatchObject({ line: 2, message: expect.stringContaining(problem) });
  });
});

describe('outside a composite, they run', () => {
  it('in the plugin, also where it cannot add its routes', async () => {
    await (await serve(pathOf('Solo.ts'))).app.close();
    await failureOf(serve(pathOf('Solo.ts'), { health: '/Solo' }));
    expect(events()).toBe('open[] close open[] close');
  });

  it('from a generated contract', { tags: 'process' }, async () => {
    expect((await castileCommand(['generate', pathOf('Solo.ts'), '--out', pathOf('out')])).code).toBe(0);
    const contract = Object.values(await import(pathOf('out/solo.contract.ts'))).find((value) => value.stored);
    const { Solo } = await import(pathOf('Solo.ts'));
    await (await serve({ contract, implementation: Solo }, { properties: { sizes: '1,2' } })).app.close();
    expect(events()).toBe('open[1,2] close');
  });

  it('in castile serve, also where it cannot listen', { tags: 'process' }, async () => {
    const { child, output, exited } = await startCastile(['serve', pathOf('Solo.ts')]);
    child.kill('SIGTERM');
    expect(await exited).toBe(0);
    expect(output.stdout).toMatch(/^open\[\]\nSolo: .*\nclose\n$/);
    const { port } = new URL((await stubServer(() => '')).base);
    expect(await castileCommand(['serve', pathOf('Solo.ts'), '--port', port])).toMatchObject({
      code: 1,
      stdout: 'open[]\nclose\n',
    });
  });

  it('behind a LocalProxy, until the process ends', { tags: 'process' }, async () => {
    expect(await run(process.execPath, [pathOf('local.mjs')])).toMatchObject({
      code: 0,
      stdout: 'open[]\nend\nclose\n',
    });
  });
});
