// Stands in for AWS: HTTP requests become events of each shape, and results become responses.
import { buffer } from 'node:stream/consumers';

const each = (table, convert) => Object.fromEntries(Object.entries(table).map(([key, value]) => [key, convert(value)]));
const last = (values) => values.at(-1);

function grouped(pairs) {
  const table = {};
  for (const [name, value = ''] of pairs) table[name] = [...(table[name] ?? []), value];
  return table;
}

function content({ headers, bytes }, absent) {
  const isText = /^text\/|json|^application\/xml/.test(headers['content-type']) && !headers['content-encoding'];
  if (bytes.length === 0) return { body: absent, isBase64Encoded: false };
  return { body: bytes.toString(isText ? 'utf8' : 'base64'), isBase64Encoded: !isText };
}

function loadBalancer(request, isMultiValue) {
  const query = grouped(request.query ? request.query.split('&').map((pair) => pair.split('=')) : []);
  const tables = isMultiValue
    ? { multiValueQueryStringParameters: query, multiValueHeaders: each(request.headers, (value) => [value]) }
    : { queryStringParameters: each(query, last), headers: request.headers };
  const requestContext = { elb: { targetGroupArn: 'arn' } };
  return { requestContext, httpMethod: request.method, path: request.path, ...tables, ...content(request, '') };
}

function version2(request, routeKey, pathParameters) {
  const { method, path, query, headers: all } = request;
  const { cookie, ...headers } = all;
  return {
    version: '2.0',
    routeKey,
    rawPath: path,
    rawQueryString: query,
    cookies: cookie?.split('; '),
    headers,
    pathParameters,
    requestContext: { stage: '$default', domainName: headers.host, http: { method, path, sourceIp: '192.0.2.1' } },
    ...content(request, undefined),
  };
}

export const EVENTS = {
  'a REST API'(request) {
    const { method, path, query } = request;
    const headers = Object.fromEntries(
      Object.entries(request.headers).map(([name, value]) => [name.replace(/\b\w/g, (c) => c.toUpperCase()), value]),
    );
    const parameters = query ? grouped(new URLSearchParams(query)) : null;
    return {
      resource: '/{proxy+}',
      path,
      httpMethod: method,
      headers,
      multiValueHeaders: each(headers, (value) => [value]),
      queryStringParameters: parameters && each(parameters, last),
      multiValueQueryStringParameters: parameters,
      pathParameters: { proxy: path.slice(1) },
      requestContext: { stage: 'prod', path, identity: { sourceIp: '192.0.2.1' } },
      ...content(request, null),
    };
  },
  'an HTTP API': (request) => version2(request, 'ANY /{proxy+}', { proxy: decodeURIComponent(request.path.slice(1)) }),
  'a function URL': (request) => version2(request, '$default', undefined),
  'a load balancer': (request) => loadBalancer(request, false),
  'a load balancer with multi-value headers': (request) => loadBalancer(request, true),
};

export const gateway = (toEvent, lambda) => async (incoming, outgoing) => {
  const [path, query = ''] = incoming.url.split('?');
  const headers = { ...incoming.headers, 'x-forwarded-proto': 'http' };
  const event = toEvent({ method: incoming.method, path, query, headers, bytes: await buffer(incoming) });
  const result = JSON.parse(JSON.stringify(await lambda(JSON.parse(JSON.stringify(event)), {})));
  // A load balancer reads only the kind of headers that it sends.
  const sent = event.requestContext.elb && event.multiValueHeaders ? result.multiValueHeaders : result.headers;
  outgoing.writeHead(result.statusCode, sent).end(Buffer.from(result.body, result.isBase64Encoded ? 'base64' : 'utf8'));
};
