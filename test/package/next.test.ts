import { expect, it } from 'vitest';
import { startServer } from '../helpers/command.js';
import { DEPOT, DEPOT_REPORT } from '../helpers/depot.js';
import { binOf, env, generate, projectWith, succeed, TOOLS } from './project.js';

const FILES = {
  ...DEPOT,
  'app/Depot/route.ts': `import { createHandler } from 'castile/server';
    import { Depot } from '../../Depot';
    import { contract } from '../../gen/depot.contract';
    const soap = await createHandler({ services: [{ contract, implementation: Depot }] });
    export const GET = soap.fetch;
    export const POST = soap.fetch;`,
  'app/report/route.ts': `import { getService } from 'castile';
    import { contract } from '../../gen/depot.contract';
    import { report } from '../../report';
    export async function POST(request: Request) {
      return new Response(await report(await getService(contract, { location: await request.text() })));
    }`,
};

it('serves and calls from a default next build', async () => {
  const { next, react, reactDom, reactTypes, typescript5, nodeTypes } = TOOLS;
  const project = await projectWith(FILES, next, react, reactDom, reactTypes, typescript5, nodeTypes);
  await generate(project, 'Depot.ts', '--out', 'gen');
  const program = binOf(project, 'next');
  expect(await succeed(project, program, 'build')).not.toMatch(/warning/i);

  const { base } = await startServer(program, ['start', '-H', '127.0.0.1', '-p', '0'], { cwd: project, env });
  expect(await (await fetch(`${base}/report`, { method: 'POST', body: `${base}/Depot` })).text()).toBe(DEPOT_REPORT);
  expect(await (await fetch(`${base}/Depot?wsdl`)).text()).toContain('OutOfStock');
});
