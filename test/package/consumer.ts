const GREETER = `import type { Holder, Int } from 'castile';
import { SoapFault } from 'castile';

/**
 * @service
 * @binding.soap
 */
export class Greeter {
  greet(name: string, visits: Holder<Int>): string {
    if (name === '') throw new SoapFault({ code: 'Client', reason: 'no name' });
    visits.value++;
    return 'Hello, ' + name;
  }
}`;

/** Calls the WSDL that is its argument, the local component, and a server of its own. */
const CALL = `async function main() {
  const app = fastify();
  await app.register(castile, { services: ['Greeter.ts'], prefix: '/soap' });
  const base = await app.listen({ host: '127.0.0.1', port: 0 });
  for (const target of [process.argv[2], './Greeter.ts', base + '/soap/Greeter?wsdl']) {
    const greeter = await getService(target);
    const visits = new Holder(1);
    const fault = await greeter.greet('', visits).catch((error) => error);
    console.log(await greeter.greet('Ada', visits), visits.value, fault instanceof SoapFault);
  }
  await app.close();
  const mock = await mockService('./Greeter.ts', { overrides: { greet: { reply: { greetReturn: 'Hello, Ada', visits: 2 } } } });
  const { greetReturn, visits } = await mock.proxy.greet('Ada', 1);
  console.log(greetReturn, visits, mock.calls.length === 1);
}
main();`;

const TYPED = `import { getService, Holder, type ServiceProxy } from 'castile';
import { castile } from 'castile/fastify';
import { requireSignature, usernameToken } from 'castile/security';
import { mockService } from 'castile/testing';
import fastify from 'fastify';

interface Greeter {
  greet(name: string, visits: Holder<number>): string;
}

export async function main(): Promise<string> {
  await fastify().register(castile, { services: ['Greeter.ts'] });
  const security = [requireSignature({ trust: '', accept: ({ subject }) => subject === 'CN=Ada' })];
  await fastify().register(castile, { services: ['Greeter.ts'], security });
  // @ts-expect-error: a token has a password.
  usernameToken({ username: 'Ada' });
  // @ts-expect-error: the services are required.
  await fastify().register(castile, { validate: true });
  const greeter: ServiceProxy<Greeter> = await getService<Greeter>('./Greeter.ts', { timeout: 1000 });
  // @ts-expect-error: a name is a string.
  await greeter.greet(1, new Holder(1));
  const mock = await mockService<Greeter>('./Greeter.ts');
  // @ts-expect-error: there is no such operation.
  mock.override({ great: { delay: 1 } });
  return greeter.greet('Ada', new Holder(1));
}`;

/** A user's project, with no tsconfig.json. */
export const CONSUMER = {
  'Greeter.ts': GREETER,
  'call.mjs': `import { getService, Holder, SoapFault } from 'castile';
    import { castile } from 'castile/fastify';
    import { mockService } from 'castile/testing';
    import fastify from 'fastify';
    ${CALL}`,
  'call.cjs': `const { getService, Holder, SoapFault } = require('castile');
    const { castile } = require('castile/fastify');
    const { mockService } = require('castile/testing');
    const fastify = require('fastify');
    ${CALL}`,
  'typed.mts': TYPED,
  'typed.cts': TYPED,
};
