import { context, propagation, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { getService } from 'castile';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { serve } from '../helpers/servers.js';
import { failureOf, post } from '../helpers/soap.js';
import { workRequest, workService } from '../helpers/work-service.js';

const exporter = new InMemorySpanExporter();
beforeAll(() => new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register());
afterAll(() => {
  for (const api of [trace, context, propagation]) api.disable();
});
beforeEach(() => exporter.reset());

const { base } = await serve(workService().file);
const work = await getService(`${base}/Work?wsdl`);

test("a call has a client span and a server span, in the caller's trace", async () => {
  await trace.getTracer('test').startActiveSpan('outer', (span) => work.run('a', 1).finally(() => span.end()));
  const [server, client, outer] = exporter.getFinishedSpans();
  const attributes = { 'rpc.system': 'soap', 'rpc.service': 'Work', 'rpc.method': 'run' };
  expect(server).toMatchObject({
    name: 'Work/run',
    kind: SpanKind.SERVER,
    attributes,
    status: { code: SpanStatusCode.UNSET },
  });
  expect(client).toMatchObject({ name: 'Work/run', kind: SpanKind.CLIENT, attributes });
  expect(server.parentSpanContext).toMatchObject({ spanId: client.spanContext().spanId, isRemote: true });
  expect(client.parentSpanContext.spanId).toBe(outer.spanContext().spanId);
});

test("a stream's span lasts until its loop ends", async () => {
  const ended = () => exporter.getFinishedSpans().filter(({ kind }) => kind === SpanKind.CLIENT).length;
  const during = [];
  for await (const _row of work.$stream('run', 'runReturn', 'a', 1)) during.push(ended());
  expect([during, ended()]).toEqual([[0], 1]);
});

test('a failure marks both spans, and its message stays out of them', async () => {
  await failureOf(work.fail('card 4111'));
  const spans = exporter.getFinishedSpans();
  expect(spans.map(({ status, attributes }) => [status.code, attributes['error.type']])).toEqual(
    Array(2).fill([SpanStatusCode.ERROR, 'Server']),
  );
  expect(JSON.stringify(spans.map(({ attributes, events, status }) => [attributes, events, status]))).not.toContain(
    '4111',
  );
});

test("a caller's mistake is no failure of the service", async () => {
  await post(`${base}/Work`, workRequest('run', 'a', 'soon'));
  expect(exporter.getFinishedSpans()).toMatchObject([
    { status: { code: SpanStatusCode.UNSET }, attributes: { 'error.type': 'Client' } },
  ]);
});
