import { CLAIM } from '../../src/bindings/binding.js';
import { BINDINGS } from '../../src/bindings/registry.js';
import { textResponse } from '../../src/bindings/wire.js';
import { requestFor, resultFrom } from '../../src/contract/caller-side.js';
import { signatureOf } from '../../src/contract/signature.js';
import { SoapFault } from '../../src/contract/soap-fault.js';

const TYPE = 'text/x-call';

/**
 * A whole binding from outside the package. A call is `operation text`, for methods from one string to another. A
 * body of the type `application/x-count` is streamed instead, and answered with the size of each chunk.
 */
export const TEXT = {
  kind: 'text',
  title: 'Text',
  proxyName: 'TextProxy',
  element: { name: 'binding.text' },
  description: { query: 'names', title: 'Names' },
  hasEnvelope: false,

  async createCaller(contract, port, channels) {
    return {
      contract,
      port,
      async call([operation], args, options) {
        const signature = signatureOf(operation, contract.model);
        const [text] = Object.values(requestFor(operation, signature, args));
        const request = {
          method: 'POST',
          url: options.location,
          headers: { 'content-type': TYPE },
          body: `${operation.name} ${text}`,
        };
        const { response } = await channels.channelFor(request.url).call(request, options);
        const body = String(response.body).trim();
        if (response.status !== 200) throw new SoapFault({ reason: body });
        return resultFrom(signature, args, { [signature.outputs[0].key]: body });
      },
    };
  },

  async createHandler(invoker) {
    const { port, contract } = invoker.target;
    return {
      claim: (mediaType) => (mediaType === TYPE || mediaType === 'application/x-count' ? CLAIM.certain : CLAIM.none),
      reject: (_request, reason, status) => textResponse(status, reason),
      describe: () => textResponse(200, port.operations.map(({ name }) => name).join(' ')),
      handle(request) {
        const [name, text] = String(Buffer.from(request.body)).split(' ');
        const operation = port.operations.find((each) => each.name === name);
        // An unknown name makes this throw, as a careless binding would.
        const { parameters } = signatureOf(operation, contract.model);
        return invoker.invoke(
          { request, operation, value: { [parameters[0].property.key]: text }, headers: {}, user: undefined },
          {
            accepted: () => textResponse(202, ''),
            result: (value) => textResponse(200, Object.values(value)[0]),
            fault: ({ reason }) => textResponse(400, reason),
            incident: ({ reason }) => textResponse(500, reason),
          },
        );
      },
      streams: ({ headers }) => headers['content-type'] === 'application/x-count',
      async handleStream(_request, body) {
        async function* sizes() {
          for await (const chunk of body) {
            if (String(chunk) === 'fail') throw new Error('the source broke');
            yield Buffer.from(`${chunk.length};`);
          }
        }
        return { status: 200, contentType: 'text/plain', body: sizes() };
      },
    };
  },
};

export const bindings = [...BINDINGS, TEXT];
